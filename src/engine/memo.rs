//! A constraint's past results. A search keeps returning to the same few domains of each constraint.

/// The most entries, beyond which a lookup misses the cache and costs about as much as filtering.
const MAX_ENTRIES: usize = 4096;

/// A hash table of domains before and after filtering, in which a collision overwrites. It starts with one entry and
/// grows with its misses, because most searches end sooner than a large table could be paged in.
#[derive(Clone, Debug)]
pub struct Memo {
    /// The words of one scope's domains.
    width: usize,
    /// All zeros is a true entry: from empty domains, empty domains follow.
    entries: Vec<u64>,
    mask: usize,
    most_entries: usize,
    misses: usize,
}

impl Memo {
    pub fn new(width: usize) -> Self {
        Self { width, entries: vec![0; 2 * width], mask: 0, most_entries: 1, misses: 0 }
    }

    /// Lets it grow to about so many words.
    pub fn allow(&mut self, words: usize) {
        self.most_entries = (words / (2 * self.width)).min(MAX_ENTRIES);
    }

    /// The result for these domains. If it is not known, `filter` works it out in place.
    #[inline]
    pub fn get_or(&mut self, before: &[u64], filter: impl FnOnce(&mut [u64])) -> &[u64] {
        let hash = hash(before);
        let mut start = (hash & self.mask) * 2 * self.width;
        if !crate::base::bits::equal(&self.entries[start..][..self.width], before) {
            self.misses += 1;
            if self.misses > self.mask && 4 * (self.mask + 1) <= self.most_entries {
                self.grow();
                start = (hash & self.mask) * 2 * self.width;
            }
            let (key, after) = self.entries[start..][..2 * self.width].split_at_mut(self.width);
            key.copy_from_slice(before);
            after.copy_from_slice(before);
            filter(after);
        }
        &self.entries[start + self.width..][..self.width]
    }

    #[cold]
    fn grow(&mut self) {
        self.mask = 4 * self.mask + 3;
        self.misses = 0;
        let mut entries = vec![0; 4 * self.entries.len()];
        for entry in self.entries.chunks_exact(2 * self.width) {
            entries[(hash(&entry[..self.width]) & self.mask) * entry.len()..][..entry.len()].copy_from_slice(entry);
        }
        self.entries = entries;
    }
}

/// Each word is multiplied on its own, so the multiplications overlap.
#[inline]
fn hash(words: &[u64]) -> usize {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = words.iter().fold(0_u64, |mixed, word| mixed.rotate_left(7) ^ word.wrapping_mul(ODD));
    ((mixed ^ mixed >> 32).wrapping_mul(ODD) >> 40) as usize
}
