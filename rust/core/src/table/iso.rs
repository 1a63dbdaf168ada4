//! Timestamps as most databases write them. Every other form is read in Python, by its shape.

const DAYS_BEFORE_MONTH: [i32; 13] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/// Seconds since 1970 of `2024-03-18 08:30`, with or without a `T`, seconds and their fraction.
/// Only for years up to 2099, in which every fourth is a leap year.
#[inline]
pub fn iso_seconds(text: &str) -> Option<f64> {
    let (stamp, rest) = text.as_bytes().split_first_chunk::<16>()?;
    let is_punctuated = matches!(
        [stamp[4], stamp[7], stamp[10], stamp[13]],
        [b'-', b'-', b' ' | b'T', b':']
    );
    let digits = [0, 1, 2, 3, 5, 6, 8, 9, 11, 12, 14, 15];
    if !is_punctuated || !digits.iter().all(|&at| stamp[at].is_ascii_digit()) {
        return None;
    }
    let pair = |at: usize| number(&[stamp[at], stamp[at + 1]]);
    let (year, month, day) = (pair(0) * 100 + pair(2), pair(5) as usize, pair(8));
    let (hour, minute) = (pair(11), pair(14));
    if !(1970..2100).contains(&year) || !(1..=12).contains(&month) || hour > 23 || minute > 59 {
        return None;
    }
    let before =
        |month: usize| DAYS_BEFORE_MONTH[month - 1] + i32::from(month > 2 && year % 4 == 0);
    if day < 1 || before(month) + day > before(month + 1) {
        return None;
    }
    let days = (year - 1970) * 365 + (year - 1969) / 4 + before(month) + day - 1;
    Some(f64::from(days) * 86_400.0 + (f64::from(hour * 3600 + minute * 60) + seconds(rest)?))
}

#[inline]
fn seconds(text: &[u8]) -> Option<f64> {
    match text {
        [] => Some(0.0),
        [b':', tens @ b'0'..=b'5', ones @ b'0'..=b'9', rest @ ..] => {
            let whole = f64::from(number(&[*tens, *ones]));
            match rest {
                [] => Some(whole),
                [b'.', digits @ ..]
                    if (1..=9).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit) =>
                {
                    Some(whole + f64::from(number(digits)) / 10f64.powi(digits.len() as i32))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

#[inline]
fn number(digits: &[u8]) -> i32 {
    let digits = digits.iter().map(|digit| i32::from(digit - b'0'));
    digits.fold(0, |number, digit| number * 10 + digit)
}
