//! The `FORMAT` function: symbolic layouts such as `+8.2F`, and pictures such as `###,###.##`.

/// Wider layouts would only fill memory.
const MAX_WIDTH: usize = 1000;

/// `None` if the layout is neither symbolic nor a picture.
pub(super) fn format(number: f64, is_integer: bool, layout: &str) -> Option<String> {
    match layout {
        "" => symbolic(number, if is_integer { "7I" } else { "10E" }),
        _ if layout.len() > MAX_WIDTH => None,
        _ if layout.contains('#') => Some(picture(number, layout)),
        _ => symbolic(number, layout),
    }
}

fn symbolic(number: f64, layout: &str) -> Option<String> {
    let unsigned = layout.trim_start_matches(['+', '-']);
    let (sizes, notation) = unsigned.split_at_checked(unsigned.len().checked_sub(1)?)?;
    let size = |digits: &str| {
        digits
            .parse::<usize>()
            .ok()
            .filter(|size| *size <= MAX_WIDTH)
    };
    let (width, decimals) = match sizes.split_once('.') {
        Some((width, decimals)) => (size(width)?, Some(size(decimals)?)),
        None => (size(sizes)?, None),
    };
    let magnitude = number.abs();
    let digits = match notation {
        "I" => format!("{:.0}", magnitude.round()),
        "F" => format!("{magnitude:.*}", decimals.unwrap_or(2)),
        "E" => {
            let text = format!(
                "{magnitude:.*E}",
                decimals.unwrap_or(width.saturating_sub(7).max(1))
            );
            let (mantissa, exponent) = text.split_once('E')?;
            format!("{mantissa}E{:+03}", exponent.parse::<i32>().ok()?)
        }
        _ => return None,
    };
    let sign = match (number < 0.0, layout.starts_with('+')) {
        (true, _) => "-",
        (false, true) => "+",
        (false, false) => "",
    };
    let padding = width.saturating_sub(sign.len() + digits.len());
    Some(if sizes.starts_with('0') {
        [sign, &"0".repeat(padding), &digits].concat()
    } else {
        [&" ".repeat(padding), sign, &digits].concat()
    })
}

fn picture(number: f64, layout: &str) -> String {
    // The last separator is the decimal mark, unless it only groups thousands.
    let mark = layout
        .rfind(['.', ','])
        .filter(|&at| match &layout[at..=at] {
            "." => layout.matches('.').count() == 1,
            _ => layout.matches(',').count() == 1 && layout.contains('.'),
        });
    let (whole_layout, fraction_layout) = layout.split_at(mark.unwrap_or(layout.len()));
    let digits = format!("{:.*}", fraction_layout.matches('#').count(), number.abs());
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let is_negative = number < 0.0;
    let sign_mark = |symbol| match symbol {
        '+' if is_negative => '-',
        '-' | '(' | ')' if !is_negative => ' ',
        other => other,
    };

    let mut unplaced: Vec<char> = whole.chars().collect();
    if is_negative && !layout.contains(['+', '-', '(']) {
        unplaced.insert(0, '-');
    }
    let first_digit = whole_layout.find('#').unwrap_or(0);
    let mut reversed = Vec::new();
    for (at, symbol) in whole_layout.char_indices().rev() {
        reversed.push(match symbol {
            '#' => unplaced.pop().unwrap_or(' '),
            '.' | ',' if unplaced.last().is_none_or(|next| *next == '-') => {
                unplaced.pop().unwrap_or(' ')
            }
            other => sign_mark(other),
        });
        if at == first_digit {
            reversed.extend(unplaced.drain(..).rev());
        }
    }
    let mut fraction = fraction.chars();
    let after = fraction_layout.chars().map(|symbol| match symbol {
        '#' => fraction.next().unwrap_or('0'),
        other => sign_mark(other),
    });
    reversed.into_iter().rev().chain(after).collect()
}
