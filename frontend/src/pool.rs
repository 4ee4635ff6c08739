//! A table whose entries have small numbers, which are used again once their entries have been freed.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

pub trait Key: Copy {
    fn at(position: usize) -> Self;
    fn position(self) -> usize;
}

impl Key for usize {
    fn at(position: usize) -> usize {
        position
    }

    fn position(self) -> usize {
        self
    }
}

pub struct Pool<K, T> {
    entries: Vec<Option<T>>,
    /// The places that the latest sweep left empty, and how many of them have been filled since.
    holes: Vec<u32>,
    filled: usize,
    key: PhantomData<K>,
}

/// How far a pool had come at some moment since its latest sweep.
#[derive(Clone, Copy)]
pub struct Mark {
    end: usize,
    filled: usize,
}

impl<K, T> Default for Pool<K, T> {
    fn default() -> Self {
        Pool { entries: Vec::new(), holes: Vec::new(), filled: 0, key: PhantomData }
    }
}

impl<K: Key, T> Pool<K, T> {
    pub fn of(first: T) -> Self {
        Pool { entries: vec![Some(first)], ..Pool::default() }
    }

    /// The key that the next entry will have.
    pub fn next_key(&self) -> K {
        K::at(self.holes.get(self.filled).map_or(self.entries.len(), |&hole| hole as usize))
    }

    #[inline]
    pub fn push(&mut self, entry: T) -> K {
        let key = self.next_key();
        match self.entries.get_mut(key.position()) {
            Some(hole) => (*hole, self.filled) = (Some(entry), self.filled + 1),
            None => self.entries.push(Some(entry)),
        }
        key
    }

    pub fn get(&self, key: K) -> Option<&T> {
        self.entries.get(key.position())?.as_ref()
    }

    pub fn count(&self) -> usize {
        self.entries.len() - self.holes.len() + self.filled
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, &T)> {
        self.entries.iter().enumerate().filter_map(|(position, it)| Some((K::at(position), it.as_ref()?)))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.iter_mut().flatten()
    }

    pub fn mark(&self) -> Mark {
        Mark { end: self.entries.len(), filled: self.filled }
    }

    /// The keys of the entries that are newer than a mark.
    pub fn since(&self, Mark { end, filled }: Mark) -> impl Iterator<Item = K> {
        let holes = self.holes[filled..self.filled].iter().map(|&hole| hole as usize);
        holes.chain(end..self.entries.len()).map(K::at)
    }

    /// Frees those entries.
    pub fn release(&mut self, Mark { end, filled }: Mark) {
        self.holes[filled..self.filled].iter().for_each(|&hole| self.entries[hole as usize] = None);
        self.entries.truncate(end);
        self.filled = filled;
    }

    /// Frees each entry that is not wanted.
    pub fn sweep(&mut self, mut is_wanted: impl FnMut(K, &mut T) -> bool) {
        for (position, entry) in self.entries.iter_mut().enumerate() {
            entry.take_if(|it| !is_wanted(K::at(position), it));
        }
        while self.entries.pop_if(|it| it.is_none()).is_some() {}
        self.entries.shrink_to(2 * self.entries.len());
        let holes = self.entries.iter().zip(0..).filter(|(entry, _)| entry.is_none());
        (self.holes, self.filled) = (holes.map(|(_, position)| position).collect(), 0);
    }
}

impl<K: Key, T> Index<K> for Pool<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        self.entries[key.position()].as_ref().expect("what can be reached is not freed")
    }
}

impl<K: Key, T> IndexMut<K> for Pool<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        self.entries[key.position()].as_mut().expect("what can be reached is not freed")
    }
}
