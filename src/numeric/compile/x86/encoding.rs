//! Instructions to bytes, as in volume 2 of Intel's manual. No other file knows an opcode or a prefix.

/// The general registers that a kernel uses, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum General {
    Rax = 0,
    Rcx = 1,
    Rdx = 2,
    Rbx = 3,
    Rbp = 5,
    Rsi = 6,
    Rdi = 7,
    R14 = 14,
    R15 = 15,
}

/// A vector instruction, by the mnemonic of its packed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mnemonic {
    Vaddpd,
    Vsubpd,
    Vmulpd,
    Vdivpd,
    Vminpd,
    Vmaxpd,
    Vsqrtpd,
    Vfmaddpd(OperandOrder),
    Vfmsubpd(OperandOrder),
    Vfnmaddpd(OperandOrder),
    Vfnmsubpd(OperandOrder),
    Vpsubq,
    Vpsrlvq,
    Vcmpltpd,
    /// Chooses by the signs in this vector register.
    Vblendvpd(u8),
    /// Chooses by this mask register.
    Vblendmpd(u8),
    Vmovapd,
    VmovupdLoad,
    VmovupdStore,
    Vbroadcastsd,
}

/// The digits in the name of a multiply-add: the two operands that are multiplied, then the one that is added.
/// The first is overwritten, and the third may lie in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperandOrder {
    _132,
    _213,
    _231,
}

/// An instruction's last operand.
#[derive(Clone, Copy)]
pub enum RegisterOrMemory {
    Register(u8),
    /// So many bytes past a pointer.
    Memory(General, i32),
    /// One double there, in every lane. Only for `zmm`.
    Broadcast(General, i32),
}

/// The escape bytes that the prefix stands for.
#[derive(Clone, Copy)]
enum Map {
    _0F = 1,
    _0F38 = 2,
    _0F3A = 3,
}

/// The legacy prefix that the VEX or EVEX prefix stands for.
#[derive(Clone, Copy)]
enum Prefix {
    _66 = 1,
    _F2 = 3,
}

struct Opcode {
    prefix: Prefix,
    map: Map,
    /// The `W` bit under VEX; under EVEX it is always set.
    wide: bool,
    byte: u8,
    immediate: Option<u8>,
}

impl Mnemonic {
    /// With `scalar`, the form that ends in `sd`, if there is one.
    fn opcode(self, scalar: bool) -> Opcode {
        use Mnemonic::*;
        const LESS_THAN_QUIETLY: u8 = 0x11;
        let packed = |map, byte| Opcode { prefix: Prefix::_66, map, wide: false, byte, immediate: None };
        let float = |byte| Opcode { prefix: if scalar { Prefix::_F2 } else { Prefix::_66 }, ..packed(Map::_0F, byte) };
        let fused = |byte: u8, order: OperandOrder| Opcode {
            wide: true,
            ..packed(Map::_0F38, byte + 0x10 * order as u8 + u8::from(scalar))
        };
        match self {
            Vaddpd => float(0x58),
            Vsubpd => float(0x5C),
            Vmulpd => float(0x59),
            Vdivpd => float(0x5E),
            Vminpd => float(0x5D),
            Vmaxpd => float(0x5F),
            Vsqrtpd => float(0x51),
            Vfmaddpd(order) => fused(0x98, order),
            Vfmsubpd(order) => fused(0x9A, order),
            Vfnmaddpd(order) => fused(0x9C, order),
            Vfnmsubpd(order) => fused(0x9E, order),
            Vpsubq => packed(Map::_0F, 0xFB),
            Vpsrlvq => Opcode { wide: true, ..packed(Map::_0F38, 0x45) },
            Vcmpltpd => Opcode { immediate: Some(LESS_THAN_QUIETLY), ..float(0xC2) },
            Vblendvpd(signs) => Opcode { immediate: Some(signs << 4), ..packed(Map::_0F3A, 0x4B) },
            Vblendmpd(_) => packed(Map::_0F38, 0x65),
            Vmovapd => packed(Map::_0F, 0x28),
            VmovupdLoad => float(0x10),
            VmovupdStore => float(0x11),
            Vbroadcastsd => packed(Map::_0F38, 0x19),
        }
    }
}

/// The prefix for general registers, and its bits: 64-bit operands, and a fourth bit for each field of ModRM.
const REX: u8 = 0x40;
const REX_W: u8 = 8;
const REX_R: u8 = 4;
const REX_B: u8 = 1;

const THREE_BYTE_VEX: u8 = 0xC4;
const EVEX: u8 = 0x62;

#[derive(Default)]
pub struct Encoder {
    pub code: Vec<u8>,
}

impl Encoder {
    pub fn push(&mut self, register: General) {
        self.with_register_in_opcode(0, 0x50, register);
    }

    pub fn pop(&mut self, register: General) {
        self.with_register_in_opcode(0, 0x58, register);
    }

    pub fn movabs(&mut self, target: General, value: usize) {
        self.with_register_in_opcode(REX_W, 0xB8, target);
        self.code.extend(value.to_le_bytes());
    }

    pub fn mov(&mut self, target: General, source: General) {
        self.rex(REX_W | (REX_R * bit(source as u8, 3)), target);
        self.code.push(0x89);
        self.mod_rm(source as u8, RegisterOrMemory::Register(target as u8));
    }

    pub fn call(&mut self, address: General) {
        self.rex(0, address);
        self.code.push(0xFF);
        self.mod_rm(2, RegisterOrMemory::Register(address as u8));
    }

    pub fn ret(&mut self) {
        self.code.push(0xC3);
    }

    pub fn vzeroupper(&mut self) {
        self.code.extend([0xC5, 0xF8, 0x77]);
    }

    /// An instruction on the lowest lane of `xmm` registers. One that lacks a second operand is given zero for it.
    pub fn xmm(&mut self, mnemonic: Mnemonic, first: u8, second: u8, third: RegisterOrMemory) {
        self.vex(mnemonic.opcode(true), false, first, second, third);
    }

    pub fn ymm(&mut self, mnemonic: Mnemonic, first: u8, second: u8, third: RegisterOrMemory) {
        self.vex(mnemonic.opcode(false), true, first, second, third);
    }

    /// ```text
    /// 62 | R X B R' 0 mmm | W vvvv 1 pp | z L'L b V' aaa      R, X, B, R', vvvv and V' are inverted
    /// ```
    pub fn zmm(&mut self, mnemonic: Mnemonic, first: u8, second: u8, third: RegisterOrMemory) {
        const LENGTH_512: u8 = 2;
        let opcode = mnemonic.opcode(false);
        let mask = if let Mnemonic::Vblendmpd(mask) = mnemonic { mask } else { 0 };
        let broadcasts = matches!(third, RegisterOrMemory::Broadcast(..));
        let [r, x, b] = [bit(!first, 3), bit(!third.number(), 4), bit(!third.number(), 3)];
        self.code.extend([
            EVEX,
            r << 7 | x << 6 | b << 5 | bit(!first, 4) << 4 | opcode.map as u8,
            1 << 7 | (!second & 15) << 3 | 1 << 2 | opcode.prefix as u8,
            LENGTH_512 << 5 | u8::from(broadcasts) << 4 | bit(!second, 4) << 3 | mask,
        ]);
        self.after_prefix(opcode, first, third);
    }

    /// ```text
    /// C4 | R X B mmmmm | W vvvv L pp      R, X, B and vvvv are inverted
    /// ```
    fn vex(&mut self, opcode: Opcode, long: bool, first: u8, second: u8, third: RegisterOrMemory) {
        self.code.extend([
            THREE_BYTE_VEX,
            bit(!first, 3) << 7 | 1 << 6 | bit(!third.number(), 3) << 5 | opcode.map as u8,
            u8::from(opcode.wide) << 7 | (!second & 15) << 3 | u8::from(long) << 2 | opcode.prefix as u8,
        ]);
        self.after_prefix(opcode, first, third);
    }

    fn after_prefix(&mut self, opcode: Opcode, first: u8, third: RegisterOrMemory) {
        self.code.push(opcode.byte);
        self.mod_rm(first, third);
        self.code.extend(opcode.immediate);
    }

    /// The ModRM byte, and for memory a displacement of 32 bits. No base here needs a SIB byte.
    fn mod_rm(&mut self, register: u8, last: RegisterOrMemory) {
        let numbers = (register & 7) << 3 | last.number() & 7;
        match last {
            RegisterOrMemory::Register(_) => self.code.push(0b11 << 6 | numbers),
            RegisterOrMemory::Memory(_, displacement) | RegisterOrMemory::Broadcast(_, displacement) => {
                self.code.push(0b10 << 6 | numbers);
                self.code.extend(displacement.to_le_bytes());
            }
        }
    }

    fn with_register_in_opcode(&mut self, flags: u8, opcode: u8, register: General) {
        self.rex(flags, register);
        self.code.push(opcode + (register as u8 & 7));
    }

    fn rex(&mut self, flags: u8, last: General) {
        let flags = flags | (REX_B * bit(last as u8, 3));
        self.code.extend((flags != 0).then_some(REX | flags));
    }
}

impl RegisterOrMemory {
    fn number(self) -> u8 {
        match self {
            RegisterOrMemory::Register(register) => register,
            RegisterOrMemory::Memory(base, _) | RegisterOrMemory::Broadcast(base, _) => base as u8,
        }
    }
}

fn bit(number: u8, place: u8) -> u8 {
    number >> place & 1
}
