//! Prints calls as the bodies of functions: chains on `walk` to read, and on `draft` to write.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Mapping;
use super::symbols::{chosen, literal, number, shape};
use crate::calls::{Arm, ReadCall, Reading, TargetCall, When};
use crate::pattern::{Edge, Pattern};
use crate::plan::{Field, Step, Storage};
use crate::vectors::{PushAll, Slices};

/// `.method(arguments)`.
macro_rules! call {
    ($method:ident $(, $argument:expr)*) => {
        method_call(stringify!($method), &[$($argument.to_token_stream()),*])
    };
}

pub fn method_call(method: &str, arguments: &[TokenStream]) -> TokenStream {
    let method = format_ident!("{method}");
    quote!(.#method(#(#arguments),*))
}

/// `&[a, b]`.
pub fn slice(items: &[impl ToTokens]) -> TokenStream {
    quote!(&[#(#items),*])
}

/// `(a, b)`.
pub fn pair(first: impl ToTokens, second: impl ToTokens) -> TokenStream {
    quote!((#first, #second))
}

/// The parameter and body of a function that writes with these statements.
pub fn writer(body: &TokenStream) -> TokenStream {
    let draft = format_ident!("{}", if body.is_empty() { "_" } else { "draft" });
    quote!((#draft: &mut Draft<'_>) { #body })
}

impl Mapping<'_> {
    /// The parameter and body of a function that makes these calls. `subject` names its tables.
    pub(super) fn reader(&mut self, subject: &str, calls: &[ReadCall]) -> TokenStream {
        let mut body = TokenStream::new();
        for route in calls.chunk_by(|_, next| *next != ReadCall::Again) {
            let chain = route.map_vec(|it| self.read_call(subject, it));
            body.extend(quote!(walk #(#chain)*;));
        }
        let walk = format_ident!("{}", if calls.is_empty() { "_" } else { "walk" });
        quote!((#walk: &mut Walk<'_>) { #body })
    }

    pub(super) fn reading(&mut self, reading: &Reading) -> Ident {
        let function = self.reader(&reading.name, &reading.calls);
        self.symbols.function(&reading.name, function)
    }

    pub(super) fn test(&mut self, pattern: &Pattern) -> Ident {
        self.reading(&self.calls.test(pattern, &[]))
    }

    /// A function that takes these steps.
    pub(super) fn writing(&mut self, name: &str, steps: &[Step]) -> Ident {
        let body = self.statements(TokenStream::new(), steps, None);
        self.symbols.function(name, writer(&body))
    }

    pub(super) fn targets(&mut self, subject: &str, targets: &[TargetCall]) -> Ident {
        let entries = targets.map_vec(|it| {
            let (variant, test) = (&it.variant, self.reading(&it.test));
            let holder = self.symbols.slot(it.holder.as_ref());
            quote!((#variant, #test, #holder))
        });
        self.symbols
            .targets(&format!("{subject} targets"), &entries)
    }

    fn read_call(&mut self, subject: &str, call: &ReadCall) -> TokenStream {
        let symbols = &mut self.symbols;
        match call {
            ReadCall::Again => call!(again),
            ReadCall::Forward(place) => call!(forward, symbols.place(*place)),
            ReadCall::Back(place) => call!(back, symbols.place(*place)),
            ReadCall::Tree(level) => call!(tree, self.reading(level)),
            ReadCall::Is(entity) => call!(is, symbols.entity(*entity)),
            ReadCall::IsExactly(entity) => call!(is_exactly, symbols.entity(*entity)),
            ReadCall::Equals(place, value) => call!(equals, symbols.place(*place), literal(value)),
            ReadCall::Typed(place) => call!(typed, symbols.place(*place)),
            ReadCall::When(test) => call!(when, self.reading(test)),
            ReadCall::Given(test) => call!(given, self.reading(test)),
            ReadCall::Unless(test) => call!(unless, self.reading(test)),
            ReadCall::Any(tests) => call!(any, slice(&tests.map_vec(|it| self.reading(it)))),
            ReadCall::IsObject(object) => self.is_object(object),
            ReadCall::SortedBy(place) => call!(sorted_by, symbols.place(*place)),
            ReadCall::Shared(slot) => call!(shared, symbols.slot(Some(slot))),
            ReadCall::OwnedByField => call!(owned_by_field),
            ReadCall::OwnedByTarget => call!(owned_by_target),
            ReadCall::Rejoins(hops, branch) => call!(rejoins, number(*hops), self.reading(branch)),
            ReadCall::Lists(place, ty, members) => {
                let place = symbols.place(*place);
                call!(lists, place, shape(ty), self.reading(members))
            }
            ReadCall::OnlyMember(place) => call!(only_member, symbols.place(*place)),
            ReadCall::Variant(name) => call!(variant, name),
            ReadCall::ReferencesTo(targets) => call!(references_to, self.targets(subject, targets)),
            ReadCall::Choice(options) => {
                let option = |(value, it): &(_, _)| pair(chosen(value), self.reading(it));
                call!(choice, slice(&options.map_vec(option)))
            }
            ReadCall::Take(storage) => self.storage(storage),
            ReadCall::UnlessBlank => call!(unless_blank),
        }
    }

    /// The call that takes or stores a value; `Walk` and `Draft` name these alike.
    fn storage(&mut self, storage: &Storage) -> TokenStream {
        let place = storage.place().map(|place| self.symbols.place(place));
        match storage {
            Storage::Reference | Storage::Choice(_) => call!(references),
            Storage::Measure => call!(measure),
            Storage::Present => call!(present),
            Storage::Text(_) => call!(text, place),
            Storage::Translated(_, name) => call!(translated, place, name),
            Storage::Real(_) => call!(real, place),
            Storage::Integer(_) => call!(integer, place),
            Storage::Lists(_, _, members) => {
                let test = self.calls.target_test(None, members);
                call!(list, place, self.reading(&test))
            }
            Storage::Raw(_) => call!(raw, place),
            Storage::Literals(_, options) => {
                let options = options.map_vec(|(value, it)| pair(chosen(value), literal(it)));
                call!(one_of, place, slice(&options))
            }
        }
    }

    /// The body of a field's write function.
    pub(super) fn write(&mut self, subject: &str, field: &Field) -> TokenStream {
        let (dispatch, mut body) = (self.calls.write(field), TokenStream::new());
        if dispatch.skips_false {
            body = quote! { if draft.is_chosen(Chosen::Truth(false)) { return; } };
        }
        for (variant, place, text) in &dispatch.labels {
            let label = call!(label_target, self.symbols.place(*place), literal(text));
            body.extend(match variant.as_str() {
                "" => quote!(draft #label;),
                _ => quote!(if draft.is_variant(#variant) { draft #label; }),
            });
        }
        if let [arm] = &dispatch.arms[..]
            && let [when @ When { guard: None, .. }] = &arm.when[..]
            && let [only] = &when.targets[..]
        {
            let expect = call!(expect_target, self.reading(&only.test));
            body.extend(self.arm(expect, arm));
            return body;
        }
        for arm in &dispatch.arms {
            let statements = self.arm(TokenStream::new(), arm);
            match arm.when[0].is_always() {
                true if dispatch.arms.len() == 1 => return quote!(#body #statements),
                true => return quote!(#body { #statements }),
                false => {}
            }
            let tests = arm.when.map_vec(|it| self.when(subject, it));
            body.extend(quote!(if #(#tests)||* { #statements } else));
        }
        let reject = match (&dispatch.arms[..], &self.calls.targets(field)[..]) {
            ([], _) => return quote!(draft.refuse("its object cannot be written");),
            (_, []) => quote!(.reject(&[])),
            (_, targets) => call!(reject_target, self.targets(subject, targets)),
        };
        quote!(#body { draft #reject; })
    }

    fn when(&mut self, subject: &str, when: &When) -> TokenStream {
        let only = when.targets.first().filter(|_| when.targets.len() == 1);
        let (variant, mut tests) = (only.map_or(&when.variant, |it| &it.variant), Vec::new());
        if !variant.is_empty() {
            tests.push(call!(is_variant, variant));
        }
        if let Some(guard) = &when.guard {
            tests.push(call!(object_is, self.reading(guard)));
        }
        let needs = when.needs.map_vec(|&it| self.symbols.entity(it));
        if !needs.is_empty() {
            tests.push(call!(knows, slice(&needs)));
        }
        tests.push_all(match &when.targets[..] {
            [] => None,
            [only] => Some(call!(target_is, self.reading(&only.test))),
            all if when.takes_first_only => Some(call!(takes_first, self.targets(subject, all))),
            all => Some(call!(takes, self.targets(subject, all))),
        });
        quote!(#(draft #tests)&&*)
    }

    fn arm(&mut self, mut chain: TokenStream, arm: &Arm) -> TokenStream {
        for TargetCall { test, variant, .. } in &arm.rivals {
            chain.extend(call!(unless_target, self.reading(test), variant));
        }
        if arm.refuses_blank {
            chain.extend(call!(unless_blank));
        }
        self.statements(chain, &arm.steps, arm.to_holder)
    }

    /// The statements that take some steps, after the calls of `chain`.
    fn statements(
        &mut self,
        mut chain: TokenStream,
        steps: &[Step],
        to_holder: Option<usize>,
    ) -> TokenStream {
        let mut choice = TokenStream::new();
        for (index, step) in steps.iter().enumerate() {
            let Step::Choose(options) = step else {
                chain.extend(self.step(step, to_holder == Some(index)));
                continue;
            };
            for (value, steps) in options {
                let (value, body) = (chosen(value), self.statements(quote!(), steps, None));
                choice.extend(quote!(if draft.is_chosen(#value) { #body } else));
            }
            choice.extend(quote! {{ draft.reject(&[]); }});
        }
        match chain.is_empty() {
            true => choice,
            false => quote!(draft #chain; #choice),
        }
    }

    fn step(&mut self, step: &Step, is_to_holder: bool) -> TokenStream {
        let (symbols, calls) = (&mut self.symbols, self.calls);
        let make = |pattern| calls.name("make", pattern);
        let to = |field, hops| calls.along(format!("to {field}"), hops);
        match step {
            Step::Is(entity) => call!(is, symbols.entity(*entity)),
            Step::Set(place, value) => call!(set, symbols.place(*place), literal(value)),
            Step::Go(edge, entity, slot) => {
                let place = edge.place().map(|it| symbols.place(it));
                let (entity, slot) = (symbols.entity(*entity), slot.as_ref());
                match (edge, slot) {
                    _ if is_to_holder => call!(back_to_holder, place, entity),
                    (Edge::Backing(_), _) => call!(backing, place, entity),
                    (Edge::Forward(_), None) => call!(forward_to, place, entity),
                    (Edge::Forward(_), _) => call!(forward, place, entity, symbols.slot(slot)),
                    (_, None) => call!(back_to, place, entity),
                    _ => call!(back, place, entity, symbols.slot(slot)),
                }
            }
            Step::Number(place) => call!(number, symbols.place(*place)),
            Step::Ensure(it, steps) => call!(ensure, self.test(it), self.writing(&make(it), steps)),
            Step::Require(pattern) => call!(require, self.test(pattern)),
            Step::Constant(place, entity, pattern, steps) => {
                let (place, entity) = (symbols.place(*place), symbols.entity(*entity));
                let (test, make) = (self.test(pattern), self.writing(&make(pattern), steps));
                call!(constant, place, entity, test, make)
            }
            Step::IfUnset(place, steps) => {
                let name = symbols.schema.attribute(place.attribute).name();
                let (name, place) = (format!("default {name}"), symbols.place(*place));
                call!(unless_set, place, self.writing(&name, steps))
            }
            Step::FollowField(hops, it) => call!(follow_field, self.reading(&to(it, hops)), it),
            Step::Retarget(hops, field) => call!(retarget, self.reading(&to(field, hops)), field),
            Step::Link(Edge::Forward(place)) => call!(refer, symbols.place(*place)),
            Step::Link(edge) => call!(add_to_target, edge.place().map(|it| symbols.place(it))),
            Step::Claim(place, owned) => call!(claim, symbols.place(*place), self.test(owned)),
            Step::TakeOver(place) => call!(take_over, symbols.place(*place)),
            Step::Fork => call!(fork),
            Step::Rejoin(steps) => call!(rejoin, self.writing("write branch", steps)),
            Step::RejoinAtTarget(it) => call!(rejoin_at_target, self.writing("write branch", it)),
            Step::Adopt => call!(adopt),
            Step::Put(storage) => self.storage(storage),
            Step::Refuse(reason) => call!(refuse, reason),
            Step::Choose(_) => TokenStream::new(),
        }
    }
}
