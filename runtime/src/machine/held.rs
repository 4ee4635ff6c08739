//! Output that is held back, until whoever ran the code knows whether it is wanted.

use super::Machine;
use crate::port::{Content, Output, Port};
use crate::value::PortRef;
use crate::{Heap, Outcome, Root};

/// A dynamic environment in which the output port and the error port only gather what is written.
pub struct HeldOutput {
    dynamic: Root,
    ports: [Root; 2],
}

/// How much had been gathered at some moment.
#[derive(Clone, Copy, Default)]
pub struct HeldMark([usize; 2]);

impl HeldOutput {
    /// The machine must be in its outermost dynamic environment.
    pub fn new(machine: &mut Machine) -> Outcome<HeldOutput> {
        let (standard, outermost) =
            ([1, 2].map(|it| machine.console.standard(&machine.heap, it)), machine.dynamic());
        let heap = &mut machine.heap;
        let ports = [heap.port(Port::gathering())?, heap.port(Port::gathering())?];
        let slots = outermost.iter().map(|slot| {
            standard.iter().position(|&port| slot == port.into()).map_or(slot, |index| ports[index].into())
        });
        let dynamic = heap.vector(outermost.len(), slots)?;
        Ok(HeldOutput { dynamic: heap.root(dynamic.into()), ports: ports.map(|port| heap.root(port.into())) })
    }

    pub fn make_current(&self, machine: &mut Machine) {
        machine.heap.state().dynamic.set(machine.heap.rooted(&self.dynamic));
    }

    fn ports(&self, heap: &Heap) -> [PortRef; 2] {
        self.ports.each_ref().map(|root| heap.rooted(root).as_port().expect("it holds a port"))
    }

    pub fn mark(&self, heap: &Heap) -> HeldMark {
        HeldMark(
            self.ports(heap)
                .map(|port| port.port().borrow().accumulated(Content::Bytes).map_or(0, <[u8]>::len)),
        )
    }

    pub fn forget(&self, HeldMark(sizes): HeldMark, heap: &Heap) {
        self.ports(heap)
            .into_iter()
            .zip(sizes)
            .for_each(|(port, size)| port.port().borrow_mut().keep_first(size));
    }

    /// Writes it all to the standard ports, or only to that for errors if it `is_aside`. A write that fails now
    /// fails again when those are flushed.
    pub fn pass_on(&self, machine: &mut Machine, is_aside: bool) {
        for (number, held) in [if is_aside { 2 } else { 1 }, 2].into_iter().zip(self.ports(&machine.heap)) {
            let (port, held) = (machine.console.standard(&machine.heap, number), held.port().borrow());
            if let Some(bytes) = held.accumulated(Content::Bytes).filter(|bytes| !bytes.is_empty()) {
                _ = Output::with(machine, port, Content::Bytes, |_, output| output.bytes(bytes));
            }
        }
        self.forget(HeldMark::default(), &machine.heap);
    }
}
