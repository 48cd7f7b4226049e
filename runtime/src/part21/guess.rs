//! Guesses the encoding of strings that are not UTF-8.
//!
//! `chardetng` is made for web pages, and a STEP file often has just a word or two outside ASCII.
//! Alone, it takes `零件` for Korean and `Болт` for Greek. So text that looks Western stays so, and
//! its verdict on a short text must fit the bytes that the language mostly uses.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use stepmap_schema::windows_1252;

/// At most this many bytes of different strings are looked at.
const SAMPLE: usize = 1 << 16;

/// From this many bytes outside ASCII on, `chardetng` needs no help.
const LONG: usize = 24;

/// Frequent in the names of parts and features, simplified and traditional. In GBK and Big5, most
/// have the bytes of a Korean syllable.
const MECHANICAL_CHINESE: &str = "零部件组組装裝配合体體实實任何未知默认認轴軸承齿齒轮輪螺栓钉釘母丝絲垫墊\
    板盖蓋壳殼底座支架连連接器电電机機管套杆桿销銷键鍵簧环環圈块塊孔槽倒圆圓角凸台拉伸切除料钢鋼铝鋁铜銅";

/// Frequent syllables of Korean and its technical loanwords. The bytes of any syllable are a common
/// character in GBK too, and far more files are Chinese.
const EVERYDAY_KOREAN: &str = "가각간강개거결경계고공과관교구그금기나내너노니다단대더덮도돌동드등디라래러레렛로록료루류르리\
    링립마면명모무문물미바반받발방베배버변보본볼부분브비사상샤서선성셔소손수스시신실아안암어에여연열오와외용우원위유\
    이인일입자작잡장재전절접정제조좌주중지진차체축출치침카커케코크키타터테트파판패평포품프플피핀필하한합행형호화회";

/// The encoding of `strings`, each of which has bytes outside ASCII; `None` for Windows-1252.
pub(super) fn encoding<'a>(
    strings: impl Iterator<Item = Cow<'a, [u8]>>,
) -> Option<&'static Encoding> {
    let (mut sample, mut size) = (BTreeSet::new(), 0);
    for string in strings.filter(|string| str::from_utf8(string).is_err()) {
        let length = string.len();
        size += if sample.insert(string) { length } else { 0 };
        if size > SAMPLE {
            break;
        }
    }
    let (western, others): (Vec<_>, Vec<_>) = sample.into_iter().partition(|s| looks_western(s));
    if others.is_empty() || western.len() > others.len() {
        return None;
    }
    let text = others.join(&b' ');
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&[b" ", &text[..], b" "].concat(), true);
    let verdict = detector.guess(None, Utf8Detection::Deny);

    let is_short = text.iter().filter(|byte| !byte.is_ascii()).count() < LONG;
    let second_opinion = || {
        let frequent = [
            (MECHANICAL_CHINESE, GBK),
            (MECHANICAL_CHINESE, BIG5),
            (EVERYDAY_KOREAN, EUC_KR),
        ];
        let familiar = frequent
            .into_iter()
            .find(|(all, encoding)| is_mostly(all, encoding, &text));
        let mut likely = [verdict, GBK, SHIFT_JIS, BIG5, WINDOWS_1251].into_iter();
        familiar
            .map(|(_, encoding)| encoding)
            .or_else(|| likely.find(|encoding| is_usual(encoding, &text)))
    };
    let guess = is_short.then(second_opinion).flatten().unwrap_or(verdict);
    (guess != WINDOWS_1252).then_some(guess)
}

/// Whether a string reads well in Windows-1252, where letters outside ASCII come in ones and twos
/// within words, as in `Größe`, and signs stand beside numbers, as in `4×Ø10`.
fn looks_western(string: &[u8]) -> bool {
    let is_letter = |c: char| matches!(c, 'À'..='ÿ' | 'Œ' | 'œ' | 'Š' | 'š' | 'Ž' | 'ž');
    let is_technical = |c: char| "°±×÷Øøµ²³¼½¾\u{a0}".contains(c);
    let is_punctuation = |c: char| "©®™§·ºª«»´‘’‚“”„–—…•‰€£¿¡".contains(c);
    let text: Vec<char> = string.iter().copied().map(windows_1252).collect();
    let mut end = 0;
    text.chunk_by(|a, b| a.is_ascii() == b.is_ascii())
        .all(|run| {
            let before = text[..end].last();
            end += run.len();
            let is_in_word = before
                .into_iter()
                .chain(text.get(end))
                .any(char::is_ascii_alphabetic);
            let all = |test: &dyn Fn(char) -> bool| run.iter().all(|&c| test(c));
            let is_known = all(&|c| is_letter(c) || is_technical(c) || is_punctuation(c));
            run[0].is_ascii()
                || is_known
                    && (run.len() == 1 || run.len() == 2 && is_in_word && !all(&is_punctuation))
                || run.len() == 3 && is_in_word && all(&is_letter)
                || all(&|c| is_technical(c) || "®™".contains(c))
                || all(&|c| "äöüÄÖÜßåøæÅØÆéè".contains(c))
        })
}

/// Whether more than half of the characters of `text` outside ASCII are `frequent`.
fn is_mostly(frequent: &str, encoding: &'static Encoding, text: &[u8]) -> bool {
    let decoded = encoding.decode_without_bom_handling_and_without_replacement(text);
    decoded.is_some_and(|decoded| {
        let foreign = || decoded.chars().filter(|c| !c.is_ascii());
        2 * foreign().filter(|&c| frequent.contains(c)).count() > foreign().count()
    })
}

/// Whether `text` keeps to the part of `encoding` that holds its language's everyday characters.
fn is_usual(encoding: &'static Encoding, text: &[u8]) -> bool {
    let all_pairs = |leads: RangeInclusive<u8>, lowest_trail: u8| {
        let mut bytes = text.iter();
        while let Some(lead) = bytes.find(|byte| !byte.is_ascii()) {
            if !leads.contains(lead) || bytes.next().is_none_or(|&trail| trail < lowest_trail) {
                return false;
            }
        }
        true
    };
    let (decoded, is_faulty) = encoding.decode_without_bom_handling(text);
    let is_russian = || {
        let is_capital_inside = |(a, b): (char, char)| a.is_lowercase() && b.is_uppercase();
        let foreign = |c: &char| !c.is_ascii();
        let mut words = decoded.split(|c: char| !c.is_alphabetic());
        decoded
            .chars()
            .filter(foreign)
            .all(|c| matches!(c, 'А'..='я' | 'Ё' | 'ё' | '№' | '°'))
            && words.all(|word| {
                let is_mixed = !word.is_ascii() && word.contains(|c: char| c.is_ascii_lowercase());
                !is_mixed
                    && !word
                        .chars()
                        .zip(word.chars().skip(1))
                        .any(is_capital_inside)
            })
    };
    // An accented letter and the ASCII letter after it also make a pair in Big5.
    let has_adjacent_foreign_bytes = || {
        text.windows(2)
            .any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii())
    };
    !is_faulty
        && match encoding {
            _ if encoding == GBK => all_pairs(0xA1..=0xD7, 0xA1),
            _ if encoding == SHIFT_JIS => all_pairs(0x81..=0x98, 0x40),
            _ if encoding == BIG5 => all_pairs(0xA1..=0xC6, 0x40) && has_adjacent_foreign_bytes(),
            _ if encoding == WINDOWS_1251 => is_russian(),
            _ => false,
        }
}
