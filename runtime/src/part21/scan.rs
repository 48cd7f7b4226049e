//! The syntax pass over a whole file: in strides, with progress reports, and on two threads.
//!
//! The second thread starts at what looks like an instance in the middle of the file. That may be
//! inside a string or a comment, so its work counts only if the first thread arrives exactly there.
//! Otherwise, or if it met a fault, the first reads on, and the result is as without a second.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::cursor::Cursor;
use super::fault::Fault;
use super::instances::Instances;
use super::sections::{self, Frame};
use super::source::Source;

/// Is told the bytes checked so far, and the bytes in all.
pub(crate) type Progress = dyn Fn(u64, u64) + Send + Sync;

/// Progress is reported after this many bytes.
const STRIDE: usize = 1 << 20;

/// From this many bytes on, a second thread saves more than it costs.
const WORTH_A_THREAD: usize = 4 << 20;

/// Checks all of `source`, and notes where everything is.
pub(crate) fn read<'a>(
    source: &'a Source,
    threads: Option<usize>,
    progress: Option<&Progress>,
) -> Result<(Frame, Instances<'a>), Fault> {
    let total = source.bytes.len();
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let shared = total >= WORTH_A_THREAD && threads.unwrap_or_else(cores) > 1;
    let middle = shared
        .then(|| likely_instance(&source.bytes, total / 2))
        .flatten();
    let report = |done: usize| progress.map_or((), |report| report(done as u64, total as u64));
    let read = read_split(source, middle, report)?;
    report(total);
    Ok(read)
}

/// The first `#` from `offset` on that follows a `;`.
fn likely_instance(bytes: &[u8], offset: usize) -> Option<usize> {
    (offset..bytes.len())
        .filter(|&at| bytes[at] == b';')
        .find_map(|at| {
            let rest = bytes[at + 1..].trim_ascii_start();
            rest.starts_with(b"#").then_some(bytes.len() - rest.len())
        })
}

fn read_split<'a>(
    source: &'a Source,
    middle: Option<usize>,
    report: impl Fn(usize),
) -> Result<(Frame, Instances<'a>), Fault> {
    let total = source.bytes.len();
    let unwanted = &AtomicBool::new(false);
    thread::scope(|scope| {
        let mut second = middle.and_then(|middle| {
            let work = move || read_ahead(Cursor::new(&source.bytes, middle), unwanted);
            Some((
                middle,
                thread::Builder::new().spawn_scoped(scope, work).ok()?,
            ))
        });
        let mut found = Instances::for_bytes(total);
        let frame = sections::read(source, |mut cursor: Cursor<'a>| {
            loop {
                if let Some((middle, thread)) = second.take_if(|(at, _)| *at <= cursor.offset) {
                    unwanted.store(middle != cursor.offset, Ordering::Relaxed);
                    if let Ok(Some((rest, end))) = thread.join()
                        && middle == cursor.offset
                        && found.append(rest)
                    {
                        return Ok(end);
                    }
                }
                let handover = second.as_ref().map_or(total, |&(middle, _)| middle);
                cursor.offset = found.read(cursor, handover.min(cursor.offset + STRIDE))?;
                if cursor.byte() != b'#' {
                    return Ok(cursor.offset);
                }
                report(cursor.offset);
            }
        });
        unwanted.store(true, Ordering::Relaxed);
        Ok((frame?, found))
    })
}

/// The instances from `cursor` to the end of their section, and the offset of that end.
fn read_ahead<'a>(mut cursor: Cursor<'a>, unwanted: &AtomicBool) -> Option<(Instances<'a>, usize)> {
    let mut found = Instances::for_bytes(cursor.bytes.len() - cursor.offset);
    while !unwanted.load(Ordering::Relaxed) {
        cursor.offset = found.read(cursor, cursor.offset + STRIDE).ok()?;
        if cursor.byte() != b'#' {
            return Some((found, cursor.offset));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::super::charset::Charset;
    use super::*;

    fn references(found: &Instances<'_>) -> Vec<(u32, u32, u64)> {
        let all = found.references.iter().flatten();
        let mut all: Vec<_> = all.map(|r| (r.record, r.position, r.target)).collect();
        all.sort_unstable();
        all
    }

    /// Everything that the pass noted, or its error.
    fn outcome(source: &Source, middle: Option<usize>) -> String {
        match read_split(source, middle, |_| ()) {
            Ok((frame, found)) => format!(
                "{:?} {:?} {:?} {:?} {:?} {:?} {:?}",
                frame.data_sections,
                found.records,
                found.parameters,
                references(&found),
                found.layouts,
                found.long_lists,
                found.foreign_texts
            ),
            Err(fault) => source.locate(fault).to_string(),
        }
    }

    #[test]
    fn the_second_thread_changes_nothing_wherever_it_starts() {
        let long_list = ["#1"; 40].join(",");
        for last in ["#9=A(#1);", "#9=A(#1;"] {
            let text = format!(
                "ISO-10303-21;HEADER;A(';#0=A();');ENDSEC;DATA;#1=A('é;#2=B(#1);',#3);\n\
                 /* ;#4=C(); */#3=(B(#1)C(({long_list})));#5=A('é',$);ENDSEC;\n\
                 DATA;#7=D(({long_list}));#8=A('é',#7);{last}ENDSEC;END-ISO-10303-21;#10=E();"
            );
            let source = Source::new("split".into(), text.into_bytes(), Charset::Detected);
            let expected = outcome(&source, None);
            for middle in (0..source.bytes.len()).filter(|&at| source.bytes[at] == b'#') {
                assert_eq!(outcome(&source, Some(middle)), expected, "from {middle}");
            }
        }
    }
}
