//! Machine code for x86-64. All of the crate's `unsafe` is in this file.

mod allocator;
mod assembler;
mod encoding;

pub use assembler::Width;

use super::program::{Callee, Op, Program};
use allocator::CALL_SLOTS;
use memmap2::{Mmap, MmapMut};

/// Keeps every displacement within 32 bits.
const MAX_SLOTS: usize = 1 << 23;

/// Inputs, outputs, scratch and constants. The convention is named, so Windows runs the same code.
type EntryPoint = unsafe extern "sysv64" fn(*const f64, *mut f64, *mut f64, *const f64);

pub struct MachineCode {
    code: Mmap,
    constants: Vec<f64>,
    /// The code holds pointers into this.
    _callees: Box<[Callee]>,
    /// The lengths of the inputs, the outputs and the scratch.
    lengths: [usize; 3],
}

impl Width {
    pub fn is_supported(self) -> bool {
        let has_fma = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        has_fma && (self != Width::Avx512 || is_x86_feature_detected!("avx512f"))
    }
}

impl MachineCode {
    /// `None` if the processor lacks the instructions, or the system refuses executable memory.
    pub fn new(program: &Program, width: Width) -> Option<MachineCode> {
        let slots = program.ops.len() + program.inputs + program.outputs.len();
        (width.is_supported() && slots < MAX_SLOTS).then_some(())?;
        let mut callees = Vec::new();
        for op in &program.ops {
            match op {
                Op::Call(callee, _) if !callees.contains(callee) => callees.push(*callee),
                _ => {}
            }
        }
        let callees = callees.into_boxed_slice();
        let function = match width {
            Width::Scalar => call::<1> as *const (),
            Width::Avx2 => call::<4> as *const (),
            Width::Avx512 => call::<16> as *const (),
        };
        let translation = allocator::translate(program, width, |callee| {
            let kept = callees.iter().find(|kept| **kept == callee).expect("every callee was kept");
            [function.expose_provenance(), std::ptr::from_ref(kept).expose_provenance()]
        });
        let mut memory = MmapMut::map_anon(translation.code.len()).ok()?;
        memory.copy_from_slice(&translation.code);
        let lengths = [program.inputs, program.outputs.len(), translation.scratch_slots].map(|n| n * width.lanes());
        Some(MachineCode {
            code: memory.make_exec().ok()?,
            constants: translation.constants,
            _callees: callees,
            lengths,
        })
    }

    pub fn scratch_length(&self) -> usize {
        self.lengths[2]
    }

    #[inline]
    pub fn run(&self, inputs: &[f64], outputs: &mut [f64], scratch: &mut [f64]) {
        assert!(
            inputs.len() >= self.lengths[0] && outputs.len() >= self.lengths[1] && scratch.len() >= self.lengths[2]
        );
        // SAFETY: the mapping holds a whole function of type `EntryPoint`, in instructions that this processor was found
        // to have. It has no branches, and touches only the constants and the lengths checked above.
        unsafe {
            let entry = std::mem::transmute::<*const u8, EntryPoint>(self.code.as_ptr());
            entry(inputs.as_ptr(), outputs.as_mut_ptr(), scratch.as_mut_ptr(), self.constants.as_ptr());
        }
    }
}

/// What the code calls for an operation that has no instruction. The result replaces the first argument.
extern "sysv64" fn call<const LANES: usize>(callee: &Callee, slots: &mut [[f64; LANES]; CALL_SLOTS]) {
    slots[0] = std::array::from_fn(|lane| callee.apply([slots[0][lane], slots[1][lane], slots[2][lane]]));
}
