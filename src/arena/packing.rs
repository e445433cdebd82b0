//! Packs a state's slots into bit fields of as few words as will hold them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Field {
    pub word: usize,
    pub shift: u32,
    /// Of the field's bits, once shifted down.
    pub mask: u64,
    /// The value that 0 stands for.
    pub low: i64,
}

impl Field {
    #[inline]
    pub fn read(self, packed: &[u64]) -> i64 {
        self.of_word(packed[self.word])
    }

    #[inline]
    pub fn of_word(self, word: u64) -> i64 {
        ((word >> self.shift) & self.mask) as i64 + self.low
    }

    /// A value out of range spoils only this field.
    #[inline]
    pub fn write(self, packed: &mut [u64], value: i64) {
        packed[self.word] = self.in_word(packed[self.word], value);
    }

    #[inline]
    pub fn in_word(self, word: u64, value: i64) -> u64 {
        word & !(self.mask << self.shift) | (value.wrapping_sub(self.low) as u64 & self.mask) << self.shift
    }
}

#[derive(Clone, Debug)]
pub(super) struct Packing {
    pub slots: Vec<Field>,
    /// The position in the arena's `turns`.
    pub phase: Field,
    pub words: usize,
    /// The bits in use in the last word.
    pub last_bits: u32,
}

impl Packing {
    pub fn new(bounds: impl IntoIterator<Item = (i64, i64)>, phases: usize) -> Packing {
        let (mut word, mut used) = (0, 0);
        let mut place = |(low, high): (i64, i64)| {
            let bits = u64::BITS - high.abs_diff(low).leading_zeros();
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            used += bits;
            Field { word, shift: (used - bits) % u64::BITS, mask: (1 << bits) - 1, low }
        };
        let slots = bounds.into_iter().map(&mut place).collect();
        let phase = place((0, phases.max(1) as i64 - 1));
        Packing { slots, phase, words: word + 1, last_bits: used }
    }

    pub fn pack(&self, slots: &[i64]) -> Vec<u64> {
        let mut packed = vec![0; self.words];
        self.slots.iter().zip(slots).for_each(|(field, &value)| field.write(&mut packed, value));
        packed
    }
}
