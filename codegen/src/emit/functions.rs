//! Prints calls as the bodies of functions: chains on `walk` to read, and on `draft` to write.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Mapping;
use super::symbols::{chosen, literal, number, shape};
use crate::calls::{Arm, ReadCall, Reading, TargetCall, When};
use crate::pattern::{Edge, Pattern};
use crate::plan::{Field, Step, Storage};

/// `.method(arguments)`.
macro_rules! call {
    ($method:ident $(, $argument:expr)*) => {
        method_call(stringify!($method), &[$($argument.to_token_stream()),*])
    };
}

fn method_call(method: &str, arguments: &[TokenStream]) -> TokenStream {
    let method = format_ident!("{method}");
    quote!(.#method(#(#arguments),*))
}

/// `&[a, b]`.
pub fn slice(items: impl IntoIterator<Item = impl ToTokens>) -> TokenStream {
    let items = items.into_iter();
    quote!(&[#(#items),*])
}

/// The parameter and body of a function that writes with these statements.
pub fn writer(body: &TokenStream) -> TokenStream {
    let draft = if body.is_empty() {
        quote!(_)
    } else {
        quote!(draft)
    };
    quote!((#draft: &mut Draft<'_>) { #body })
}

impl Mapping<'_> {
    /// The parameter and body of a function that makes these calls. `subject` names its tables.
    pub(super) fn reader(&mut self, subject: &str, calls: &[ReadCall]) -> TokenStream {
        let routes = calls.chunk_by(|_, next| *next != ReadCall::Again);
        let chains: Vec<TokenStream> = routes
            .map(|route| route.iter().map(|it| self.read_call(subject, it)).collect())
            .collect();
        let walk = if calls.is_empty() {
            quote!(_)
        } else {
            quote!(walk)
        };
        quote!((#walk: &mut Walk<'_>) { #(walk #chains;)* })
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
        let entry = |TargetCall {
                         variant,
                         test,
                         holder,
                     }: &TargetCall| {
            let (test, holder) = (self.reading(test), self.symbols.slot(holder.as_ref()));
            quote!((#variant, #test, #holder))
        };
        let entries: Vec<TokenStream> = targets.iter().map(entry).collect();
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
            ReadCall::Any(tests) => call!(any, slice(tests.iter().map(|it| self.reading(it)))),
            ReadCall::IsObject(object) => self.is_object(object),
            ReadCall::SortedBy(place) => call!(sorted_by, symbols.place(*place)),
            ReadCall::Shared(slot) => call!(shared, symbols.slot(Some(slot))),
            ReadCall::OwnedByField => call!(owned_by_field),
            ReadCall::OwnedByTarget => call!(owned_by_target),
            ReadCall::Rejoins(hops, branch) => call!(rejoins, number(*hops), self.reading(branch)),
            ReadCall::Lists(place, ty, members) => call!(
                lists,
                symbols.place(*place),
                shape(ty),
                self.reading(members)
            ),
            ReadCall::OnlyMember(place) => call!(only_member, symbols.place(*place)),
            ReadCall::Variant(name) => call!(variant, name),
            ReadCall::ReferencesTo(targets) => call!(references_to, self.targets(subject, targets)),
            ReadCall::Choice(options) => {
                let (values, tests): (Vec<_>, Vec<_>) = options
                    .iter()
                    .map(|(value, it)| (chosen(value), self.reading(it)))
                    .unzip();
                quote!(.choice(&[#((#values, #tests)),*]))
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
            Storage::Lists(_, _, members) => call!(
                list,
                place,
                self.reading(&self.calls.target_test(None, members))
            ),
            Storage::Raw(_) => call!(raw, place),
            Storage::Literals(_, options) => {
                let (values, literals): (Vec<_>, Vec<_>) = options
                    .iter()
                    .map(|(value, it)| (chosen(value), literal(it)))
                    .unzip();
                quote!(.one_of(#place, &[#((#values, #literals)),*]))
            }
        }
    }

    /// The body of a field's write function.
    pub(super) fn write(&mut self, subject: &str, field: &Field) -> TokenStream {
        let (dispatch, mut body) = (self.calls.write(field), TokenStream::new());
        body.extend(dispatch.skips_false.then(|| {
            quote!(if draft.is_chosen(Chosen::Truth(false)) {
                return;
            })
        }));
        for (variant, place, text) in &dispatch.labels {
            let label = call!(label_target, self.symbols.place(*place), literal(text));
            body.extend(if variant.is_empty() {
                quote!(draft #label;)
            } else {
                quote!(if draft.is_variant(#variant) { draft #label; })
            });
        }
        let whens: Vec<&When> = dispatch.arms.iter().flat_map(|arm| &arm.when).collect();
        if let [
            When {
                targets,
                guard: None,
                ..
            },
        ] = whens[..]
            && let [only] = &targets[..]
        {
            let expect = call!(expect_target, self.reading(&only.test));
            body.extend(self.arm(expect, &dispatch.arms[0]));
            return body;
        }
        for arm in &dispatch.arms {
            let statements = self.arm(TokenStream::new(), arm);
            match arm.when[0].is_always() {
                true if dispatch.arms.len() == 1 => return quote!(#body #statements),
                true => return quote!(#body { #statements }),
                false => {}
            }
            let tests = arm.when.iter().map(|it| self.when(subject, it));
            body.extend(quote!(if #(#tests)||* { #statements } else));
        }
        let targets = self.calls.targets(field);
        match (&dispatch.arms[..], &targets[..]) {
            ([], _) => quote!(draft.refuse("its object cannot be written");),
            (_, []) => quote!(#body { draft.reject(&[]); }),
            _ => {
                let targets = self.targets(subject, &targets);
                quote!(#body { draft.reject_target(#targets); })
            }
        }
    }

    fn when(&mut self, subject: &str, when: &When) -> TokenStream {
        let only = when.targets.first().filter(|_| when.targets.len() == 1);
        let variant = only.map_or(&when.variant, |it| &it.variant);
        let mut tests = Vec::from_iter((!variant.is_empty()).then(|| call!(is_variant, variant)));
        tests.extend(
            when.guard
                .as_ref()
                .map(|it| call!(object_is, self.reading(it))),
        );
        if !when.needs.is_empty() {
            tests.push(call!(
                knows,
                slice(when.needs.iter().map(|&it| self.symbols.entity(it)))
            ));
        }
        tests.extend(match only {
            Some(only) => Some(call!(target_is, self.reading(&only.test))),
            None if when.targets.is_empty() => None,
            None if when.takes_first_only => {
                Some(call!(takes_first, self.targets(subject, &when.targets)))
            }
            None => Some(call!(takes, self.targets(subject, &when.targets))),
        });
        quote!(#(draft #tests)&&*)
    }

    fn arm(&mut self, mut chain: TokenStream, arm: &Arm) -> TokenStream {
        chain.extend(
            arm.rivals
                .iter()
                .map(|it| call!(unless_target, self.reading(&it.test), it.variant)),
        );
        chain.extend(arm.refuses_blank.then(|| call!(unless_blank)));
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
            let values = options.iter().map(|(value, _)| chosen(value));
            let bodies = options
                .iter()
                .map(|(_, steps)| self.statements(TokenStream::new(), steps, None));
            choice =
                quote!(#(if draft.is_chosen(#values) { #bodies } else)* { draft.reject(&[]); });
        }
        if chain.is_empty() {
            choice
        } else {
            quote!(draft #chain; #choice)
        }
    }

    fn step(&mut self, step: &Step, is_to_holder: bool) -> TokenStream {
        let (symbols, calls) = (&mut self.symbols, self.calls);
        match step {
            Step::Is(entity) => call!(is, symbols.entity(*entity)),
            Step::Set(place, value) => call!(set, symbols.place(*place), literal(value)),
            Step::Go(edge, entity, slot) => {
                let (place, entity) = (
                    edge.place().map(|it| symbols.place(it)),
                    symbols.entity(*entity),
                );
                match (edge, slot) {
                    _ if is_to_holder => call!(back_to_holder, place, entity),
                    (Edge::Backing(_), _) => call!(backing, place, entity),
                    (Edge::Forward(_), None) => call!(forward_to, place, entity),
                    (Edge::Forward(_), slot) => {
                        call!(forward, place, entity, symbols.slot(slot.as_ref()))
                    }
                    (_, None) => call!(back_to, place, entity),
                    (_, slot) => call!(back, place, entity, symbols.slot(slot.as_ref())),
                }
            }
            Step::Number(place) => call!(number, symbols.place(*place)),
            Step::Ensure(pattern, steps) => call!(
                ensure,
                self.test(pattern),
                self.writing(&calls.name("make", pattern), steps)
            ),
            Step::Require(pattern) => call!(require, self.test(pattern)),
            Step::Constant(place, entity, pattern, steps) => {
                call!(
                    constant,
                    symbols.place(*place),
                    symbols.entity(*entity),
                    self.test(pattern),
                    self.writing(&calls.name("make", pattern), steps)
                )
            }
            Step::IfUnset(place, steps) => {
                let name = format!(
                    "default {}",
                    symbols.schema.attribute(place.attribute).name()
                );
                call!(
                    unless_set,
                    symbols.place(*place),
                    self.writing(&name, steps)
                )
            }
            Step::FollowField(hops, field) => call!(
                follow_field,
                self.reading(&calls.along(format!("to {field}"), hops)),
                field
            ),
            Step::Retarget(hops, field) => call!(
                retarget,
                self.reading(&calls.along(format!("to {field}"), hops)),
                field
            ),
            Step::Link(Edge::Forward(place)) => call!(refer, symbols.place(*place)),
            Step::Link(edge) => call!(add_to_target, edge.place().map(|it| symbols.place(it))),
            Step::Claim(place, owned) => call!(claim, symbols.place(*place), self.test(owned)),
            Step::TakeOver(place) => call!(take_over, symbols.place(*place)),
            Step::Fork => call!(fork),
            Step::Rejoin(steps) => call!(rejoin, self.writing("write branch", steps)),
            Step::RejoinAtTarget(steps) => {
                call!(rejoin_at_target, self.writing("write branch", steps))
            }
            Step::Adopt => call!(adopt),
            Step::Put(storage) => self.storage(storage),
            Step::Refuse(reason) => call!(refuse, reason),
            Step::Choose(_) => TokenStream::new(),
        }
    }
}
