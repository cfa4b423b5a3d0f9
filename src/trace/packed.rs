//! Holding millions of accesses or rows in little memory.

/// A value that usually fits in fewer bytes than its type has.
pub trait Pack: Copy {
    type Short: Copy;

    fn pack(self) -> Option<Self::Short>;

    fn unpack(short: Self::Short) -> Self;
}

#[derive(Clone, Copy)]
enum Cell<S> {
    Short(S),
    /// A place in `whole`.
    Whole(u32),
}

/// A list that keeps the short form of each value that has one.
#[derive(Clone)]
pub struct Packed<T: Pack> {
    cells: Vec<Cell<T::Short>>,
    whole: Vec<T>,
}

impl<T: Pack> Default for Packed<T> {
    fn default() -> Self {
        Self {
            cells: Vec::new(),
            whole: Vec::new(),
        }
    }
}

impl<T: Pack> Packed<T> {
    pub fn push(&mut self, value: T) {
        match value.pack() {
            Some(short) => self.cells.push(Cell::Short(short)),
            None => {
                self.cells.push(Cell::Whole(self.whole.len() as u32));
                self.whole.push(value);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    #[inline]
    pub fn at(&self, index: usize) -> T {
        match self.cells[index] {
            Cell::Short(short) => T::unpack(short),
            Cell::Whole(place) => self.whole[place as usize],
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        (index < self.len()).then(|| self.at(index))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator {
        (0..self.len()).map(|index| self.at(index))
    }
}

impl<T: Pack> FromIterator<T> for Packed<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut packed = Self::default();
        values.into_iter().for_each(|value| packed.push(value));
        packed
    }
}

/// The line of each item in a file. Item 0 is on line 1 and each other one on the next line,
/// except as noted.
#[derive(Clone, Default)]
pub struct LineNumbers {
    jumps: Vec<(u32, u32)>,
}

impl LineNumbers {
    /// Items are noted in order.
    pub fn note(&mut self, index: usize, line: u64) {
        if Self::counted_from(self.jumps.last(), index) != line {
            self.jumps.push((index as u32, line as u32));
        }
    }

    pub fn of(&self, index: usize) -> u64 {
        let earlier = self.jumps.partition_point(|jump| jump.0 as usize <= index);
        Self::counted_from(self.jumps[..earlier].last(), index)
    }

    fn counted_from(jump: Option<&(u32, u32)>, index: usize) -> u64 {
        let (first, line) = jump.copied().unwrap_or((0, 1));
        u64::from(line) + index as u64 - u64::from(first)
    }
}
