//! A set of small numbers that finds its next member quickly.

const BITS: u32 = u64::BITS;

#[derive(Default)]
pub struct Worklist {
    words: Vec<u64>,
    /// A bit for each word that is not zero.
    summary: Vec<u64>,
}

/// The bits of the word that holds this position, from that position on.
fn rest_of_word(words: &[u64], position: u32) -> u64 {
    words[(position / BITS) as usize] & (!0 << (position % BITS))
}

impl Worklist {
    pub fn below(limit: usize) -> Worklist {
        let words = limit / BITS as usize + 1;
        Worklist { words: vec![0; words], summary: vec![0; words / BITS as usize + 1] }
    }

    pub fn insert(&mut self, member: u32) {
        let word = member / BITS;
        self.words[word as usize] |= 1 << (member % BITS);
        self.summary[(word / BITS) as usize] |= 1 << (word % BITS);
    }

    pub fn extend(&mut self, members: impl IntoIterator<Item = u32>) {
        members.into_iter().for_each(|member| self.insert(member));
    }

    pub fn remove(&mut self, member: u32) {
        let word = member / BITS;
        self.words[word as usize] &= !(1 << (member % BITS));
        if self.words[word as usize] == 0 {
            self.summary[(word / BITS) as usize] &= !(1 << (word % BITS));
        }
    }

    /// The least member that is at least `start`.
    pub fn first_from(&self, start: u32) -> Option<u32> {
        let (word, near) = (start / BITS, rest_of_word(&self.words, start));
        if near != 0 {
            return Some(word * BITS + near.trailing_zeros());
        }
        let later = self.summary[((word + 1) / BITS) as usize + 1..].iter().copied();
        let groups = std::iter::once(rest_of_word(&self.summary, word + 1)).chain(later);
        let (group, bits) = ((word + 1) / BITS..).zip(groups).find(|&(_, bits)| bits != 0)?;
        let word = group * BITS + bits.trailing_zeros();
        Some(word * BITS + self.words[word as usize].trailing_zeros())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_next_member_across_words_and_groups() {
        let (members, limit) = ([0, 63, 64, 700, 4095, 4096, 12_287], 12_288);
        let mut list = Worklist::below(limit as usize);
        list.extend(members.into_iter().chain([9000]));
        list.remove(9000);
        for start in 0..limit {
            assert_eq!(list.first_from(start), members.into_iter().find(|&member| member >= start));
        }
        list.remove(12_287);
        assert_eq!(list.first_from(4097), None);
    }
}
