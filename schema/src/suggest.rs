//! "Did you mean": the known name nearest to a misspelt one.

use crate::CollectVec;

/// Longer words are no typing slips, and comparing them takes quadratic time.
const MAX_NAME_BYTES: usize = 256;

/// The candidate with the fewest edits from `name`, ignoring case, if at most a third differs.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    let mut to_beat = (name.len() / 3).max(1) + 1;
    let mut best = None;
    for candidate in candidates {
        if candidate.len().abs_diff(name.len()) < to_beat {
            let distance = edit_distance(name.as_bytes(), candidate.as_bytes(), to_beat);
            if distance < to_beat {
                (best, to_beat) = (Some(candidate), distance);
            }
        }
    }
    best
}

/// Counts insertions, deletions, replacements and swaps of neighbours, giving up at `limit`.
fn edit_distance(a: &[u8], b: &[u8], limit: usize) -> usize {
    let same = |i: usize, j: usize| a[i].eq_ignore_ascii_case(&b[j]);
    let mut older = vec![0; b.len() + 1];
    let mut previous = (0..b.len() + 1).collect_vec();
    let mut row = older.clone();
    for i in 0..a.len() {
        row[0] = i + 1;
        for j in 0..b.len() {
            let replaced = previous[j] + usize::from(!same(i, j));
            row[j + 1] = replaced.min(previous[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j) {
                row[j + 1] = row[j + 1].min(older[j - 1] + 1);
            }
        }
        if row.iter().all(|&distance| distance >= limit) {
            return limit;
        }
        (older, previous, row) = (previous, row, older);
    }
    previous[b.len()]
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn suggests_only_what_is_near() {
        let names = ["name", "product", "product_context"];
        assert_eq!(closest("nmae", names), Some("name"));
        assert_eq!(closest("PRODUKT", names), Some("product"));
        assert_eq!(closest("product_contxt", names), Some("product_context"));
        assert_eq!(closest("colour", names), None);
    }
}
