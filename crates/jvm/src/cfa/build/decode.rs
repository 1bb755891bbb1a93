//! Maps each opcode to its [`Op`].

use classfile_parser::code_attribute::Instruction as I;
use itertools::Itertools;

use super::dynamic::link;
use super::op::{Jump, Op, Position, Straight};
use crate::cfa::Kind::{Double, Float, Int, Long, Reference};
use crate::cfa::{BinaryOp, Comparison, Constant, Dispatch, Kind};
use crate::classpath::{Code, Loadable, Malformed, Name, Pool, Type, malformed, object_class};

pub(super) fn decode(code: &Code, pool: &Pool) -> Result<Vec<Op>, Malformed> {
    let decode_one = |offset: u32, instruction: &I| {
        if let Some(step) = local(instruction).or_else(|| arithmetic(instruction)).or_else(|| plain(instruction)) {
            return Ok(Op::Straight(step));
        }
        match symbolic(instruction, pool)? {
            Some(step) => Ok(Op::Straight(step)),
            None => jump(instruction, |distance| position(code, i64::from(offset) + i64::from(distance))).map(Op::Jump),
        }
    };
    let mut ops = Vec::with_capacity(code.instructions.len());
    for (offset, instruction) in &code.instructions {
        ops.push(decode_one(*offset, instruction).map_err(|cause| cause.at(format_args!("at offset {offset}")))?);
    }
    Ok(ops)
}

pub(super) fn position(code: &Code, offset: i64) -> Result<Position, Malformed> {
    let found = code.instructions.binary_search_by_key(&offset, |&(start, _)| start.into());
    found.map_err(|_| Malformed::new(format_args!("the target {offset} is not the start of an instruction")))
}

#[rustfmt::skip]
fn local(instruction: &I) -> Option<Straight> {
    use Straight::{Increment, Load, Store};
    Some(match *instruction {
        I::Iload(local) => Load(Int, local.into()), I::IloadWide(local) => Load(Int, local),
        I::Iload0 => Load(Int, 0), I::Iload1 => Load(Int, 1),
        I::Iload2 => Load(Int, 2), I::Iload3 => Load(Int, 3),
        I::Lload(local) => Load(Long, local.into()), I::LloadWide(local) => Load(Long, local),
        I::Lload0 => Load(Long, 0), I::Lload1 => Load(Long, 1),
        I::Lload2 => Load(Long, 2), I::Lload3 => Load(Long, 3),
        I::Fload(local) => Load(Float, local.into()), I::FloadWide(local) => Load(Float, local),
        I::Fload0 => Load(Float, 0), I::Fload1 => Load(Float, 1),
        I::Fload2 => Load(Float, 2), I::Fload3 => Load(Float, 3),
        I::Dload(local) => Load(Double, local.into()), I::DloadWide(local) => Load(Double, local),
        I::Dload0 => Load(Double, 0), I::Dload1 => Load(Double, 1),
        I::Dload2 => Load(Double, 2), I::Dload3 => Load(Double, 3),
        I::Aload(local) => Load(Reference, local.into()), I::AloadWide(local) => Load(Reference, local),
        I::Aload0 => Load(Reference, 0), I::Aload1 => Load(Reference, 1),
        I::Aload2 => Load(Reference, 2), I::Aload3 => Load(Reference, 3),
        I::Istore(local) => Store(Int, local.into()), I::IstoreWide(local) => Store(Int, local),
        I::Istore0 => Store(Int, 0), I::Istore1 => Store(Int, 1),
        I::Istore2 => Store(Int, 2), I::Istore3 => Store(Int, 3),
        I::Lstore(local) => Store(Long, local.into()), I::LstoreWide(local) => Store(Long, local),
        I::Lstore0 => Store(Long, 0), I::Lstore1 => Store(Long, 1),
        I::Lstore2 => Store(Long, 2), I::Lstore3 => Store(Long, 3),
        I::Fstore(local) => Store(Float, local.into()), I::FstoreWide(local) => Store(Float, local),
        I::Fstore0 => Store(Float, 0), I::Fstore1 => Store(Float, 1),
        I::Fstore2 => Store(Float, 2), I::Fstore3 => Store(Float, 3),
        I::Dstore(local) => Store(Double, local.into()), I::DstoreWide(local) => Store(Double, local),
        I::Dstore0 => Store(Double, 0), I::Dstore1 => Store(Double, 1),
        I::Dstore2 => Store(Double, 2), I::Dstore3 => Store(Double, 3),
        I::Astore(local) => Store(Reference, local.into()), I::AstoreWide(local) => Store(Reference, local),
        I::Astore0 => Store(Reference, 0), I::Astore1 => Store(Reference, 1),
        I::Astore2 => Store(Reference, 2), I::Astore3 => Store(Reference, 3),
        I::Iinc { index, value } => Increment(index.into(), value.into()),
        I::IincWide { index, value } => Increment(index, value.into()),
        _ => return None,
    })
}

#[rustfmt::skip]
fn arithmetic(instruction: &I) -> Option<Straight> {
    use BinaryOp::*;
    use Straight::{Binary, Convert, Negate};
    Some(match instruction {
        I::Iadd => Binary(Add, Int), I::Ladd => Binary(Add, Long),
        I::Fadd => Binary(Add, Float), I::Dadd => Binary(Add, Double),
        I::Isub => Binary(Sub, Int), I::Lsub => Binary(Sub, Long),
        I::Fsub => Binary(Sub, Float), I::Dsub => Binary(Sub, Double),
        I::Imul => Binary(Mul, Int), I::Lmul => Binary(Mul, Long),
        I::Fmul => Binary(Mul, Float), I::Dmul => Binary(Mul, Double),
        I::Idiv => Binary(Div, Int), I::Ldiv => Binary(Div, Long),
        I::Fdiv => Binary(Div, Float), I::Ddiv => Binary(Div, Double),
        I::Irem => Binary(Rem, Int), I::Lrem => Binary(Rem, Long),
        I::Frem => Binary(Rem, Float), I::Drem => Binary(Rem, Double),
        I::Ishl => Binary(Shl, Int), I::Lshl => Binary(Shl, Long),
        I::Ishr => Binary(Shr, Int), I::Lshr => Binary(Shr, Long),
        I::Iand => Binary(And, Int), I::Land => Binary(And, Long),
        I::Ior => Binary(Or, Int), I::Lor => Binary(Or, Long),
        I::Ixor => Binary(Xor, Int), I::Lxor => Binary(Xor, Long),
        I::Iushr => Binary(UnsignedShr, Int), I::Lushr => Binary(UnsignedShr, Long),
        I::Fcmpl => Binary(CompareLow, Float), I::Dcmpl => Binary(CompareLow, Double),
        I::Fcmpg => Binary(CompareHigh, Float), I::Dcmpg => Binary(CompareHigh, Double),
        I::Lcmp => Binary(CompareLow, Long),
        I::Ineg => Negate(Int), I::Lneg => Negate(Long), I::Fneg => Negate(Float), I::Dneg => Negate(Double),
        I::I2b => Convert(Int, Type::Byte), I::I2c => Convert(Int, Type::Char), I::I2s => Convert(Int, Type::Short),
        I::I2l => Convert(Int, Type::Long), I::I2f => Convert(Int, Type::Float),
        I::I2d => Convert(Int, Type::Double),
        I::L2i => Convert(Long, Type::Int), I::L2f => Convert(Long, Type::Float),
        I::L2d => Convert(Long, Type::Double),
        I::F2i => Convert(Float, Type::Int), I::F2l => Convert(Float, Type::Long),
        I::F2d => Convert(Float, Type::Double),
        I::D2i => Convert(Double, Type::Int), I::D2l => Convert(Double, Type::Long),
        I::D2f => Convert(Double, Type::Float),
        _ => return None,
    })
}

/// The other steps that need no constant pool.
#[rustfmt::skip]
fn plain(instruction: &I) -> Option<Straight> {
    use Straight::{ArrayLoad, ArrayStore, Dup, Pop};
    let int = |value| Straight::Constant(Constant::Int(value));
    let long = |value| Straight::Constant(Constant::Long(value));
    let float = |value| Straight::Constant(Constant::Float(value));
    let double = |value| Straight::Constant(Constant::Double(value));
    Some(match *instruction {
        I::Nop => Straight::Nop,
        I::Aconstnull => Straight::Constant(Constant::Null),
        I::Iconstm1 => int(-1), I::Iconst0 => int(0), I::Iconst1 => int(1), I::Iconst2 => int(2),
        I::Iconst3 => int(3), I::Iconst4 => int(4), I::Iconst5 => int(5),
        I::Bipush(value) => int(value.into()), I::Sipush(value) => int(value.into()),
        I::Lconst0 => long(0), I::Lconst1 => long(1),
        I::Fconst0 => float(0.0), I::Fconst1 => float(1.0), I::Fconst2 => float(2.0),
        I::Dconst0 => double(0.0), I::Dconst1 => double(1.0),
        I::Pop => Pop { words: 1 }, I::Pop2 => Pop { words: 2 },
        I::Dup => Dup { words: 1, depth: 0 }, I::Dup2 => Dup { words: 2, depth: 0 },
        I::Dupx1 => Dup { words: 1, depth: 1 }, I::Dup2x1 => Dup { words: 2, depth: 1 },
        I::Dupx2 => Dup { words: 1, depth: 2 }, I::Dup2x2 => Dup { words: 2, depth: 2 },
        I::Swap => Straight::Swap,
        I::Baload => ArrayLoad(Type::Byte), I::Bastore => ArrayStore(Type::Byte),
        I::Caload => ArrayLoad(Type::Char), I::Castore => ArrayStore(Type::Char),
        I::Saload => ArrayLoad(Type::Short), I::Sastore => ArrayStore(Type::Short),
        I::Iaload => ArrayLoad(Type::Int), I::Iastore => ArrayStore(Type::Int),
        I::Laload => ArrayLoad(Type::Long), I::Lastore => ArrayStore(Type::Long),
        I::Faload => ArrayLoad(Type::Float), I::Fastore => ArrayStore(Type::Float),
        I::Daload => ArrayLoad(Type::Double), I::Dastore => ArrayStore(Type::Double),
        I::Aaload => ArrayLoad(Type::Reference(object_class())),
        I::Aastore => ArrayStore(Type::Reference(object_class())),
        I::Arraylength => Straight::ArrayLength,
        I::Monitorenter => Straight::MonitorEnter, I::Monitorexit => Straight::MonitorExit,
        _ => return None,
    })
}

/// The steps that name a constant, a type or a member.
fn symbolic(instruction: &I, pool: &Pool) -> Result<Option<Straight>, Malformed> {
    Ok(Some(match *instruction {
        I::Ldc(index) => Straight::Constant(constant(pool.loadable(index.into())?)),
        I::LdcW(index) | I::Ldc2W(index) => Straight::Constant(constant(pool.loadable(index)?)),
        I::New(index) => Straight::New(pool.class(index)?),
        I::Newarray(code) => new_array(primitive(code)?.array_class(), 1)?,
        I::Anewarray(index) => new_array(Type::Reference(pool.class(index)?).array_class(), 1)?,
        I::Multianewarray { index, dimensions } => new_array(pool.class(index)?, dimensions.into())?,
        I::Getfield(index) => Straight::GetField(pool.field(index)?),
        I::Putfield(index) => Straight::PutField(pool.field(index)?),
        I::Getstatic(index) => Straight::GetStatic(pool.field(index)?),
        I::Putstatic(index) => Straight::PutStatic(pool.field(index)?),
        I::Checkcast(index) => Straight::CheckCast(pool.class(index)?),
        I::Instanceof(index) => Straight::InstanceOf(pool.class(index)?),
        I::Invokestatic(index) => Straight::Invoke(Dispatch::Static, pool.method(index)?),
        I::Invokespecial(index) => Straight::Invoke(Dispatch::Special, pool.method(index)?),
        I::Invokevirtual(index) => Straight::Invoke(Dispatch::Virtual, pool.method(index)?),
        I::Invokeinterface { index, .. } => Straight::Invoke(Dispatch::Interface, pool.method(index)?),
        I::Invokedynamic(index) => {
            let site = pool.call_site(index)?;
            Straight::Dynamic(link(&site, pool)?, site.signature)
        }
        _ => return Ok(None),
    }))
}

fn constant(loadable: Loadable) -> Constant {
    match loadable {
        Loadable::Int(value) => Constant::Int(value),
        Loadable::Long(value) => Constant::Long(value),
        Loadable::Float(value) => Constant::Float(value),
        Loadable::Double(value) => Constant::Double(value),
        Loadable::String(text) => Constant::String(text),
        Loadable::Class(class) => Constant::Class(class),
        Loadable::MethodType(_) => Constant::Linked(Type::Reference("java/lang/invoke/MethodType".into())),
        Loadable::MethodHandle(..) => Constant::Linked(Type::Reference("java/lang/invoke/MethodHandle".into())),
        Loadable::Dynamic(ty) => Constant::Linked(ty),
    }
}

fn primitive(code: u8) -> Result<Type, Malformed> {
    use Type::*;
    let by_code = [Boolean, Char, Float, Double, Byte, Short, Int, Long];
    by_code.get(usize::from(code.wrapping_sub(4))).map_or_else(|| malformed!("{code} is no array type"), |&ty| Ok(ty))
}

fn new_array(class: Name, dimensions: usize) -> Result<Straight, Malformed> {
    let rank = class.bytes().take_while(|&byte| byte == b'[').count();
    if rank > 255 || !(1..=rank).contains(&dimensions) {
        return malformed!("{} cannot be made with {dimensions} dimensions", Type::Reference(class));
    }
    Ok(Straight::NewArray { class, dimensions })
}

/// `target` finds the operation at a distance in bytes.
fn jump(instruction: &I, target: impl Fn(i32) -> Result<Position, Malformed>) -> Result<Jump, Malformed> {
    use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
    let branch = |comparison, kind: Kind, has_right, distance: i16| {
        target(distance.into()).map(|target| Jump::If { comparison, kind, has_right, target })
    };
    let switch = |cases: Vec<(i32, i32)>, default| {
        if !cases.is_sorted_by(|a, b| a.0 < b.0) {
            return malformed!("the keys of the switch do not ascend");
        }
        let cases = cases.into_iter().map(|(key, distance)| target(distance).map(|target| (key, target)));
        Ok(Jump::Switch { cases: cases.try_collect()?, default: target(default)? })
    };
    Ok(match *instruction {
        I::Goto(distance) => Jump::Goto(target(distance.into())?),
        I::GotoW(distance) => Jump::Goto(target(distance)?),
        I::Ifeq(distance) => branch(Eq, Int, false, distance)?,
        I::Ifne(distance) => branch(Ne, Int, false, distance)?,
        I::Iflt(distance) => branch(Lt, Int, false, distance)?,
        I::Ifge(distance) => branch(Ge, Int, false, distance)?,
        I::Ifgt(distance) => branch(Gt, Int, false, distance)?,
        I::Ifle(distance) => branch(Le, Int, false, distance)?,
        I::IfIcmpeq(distance) => branch(Eq, Int, true, distance)?,
        I::IfIcmpne(distance) => branch(Ne, Int, true, distance)?,
        I::IfIcmplt(distance) => branch(Lt, Int, true, distance)?,
        I::IfIcmpge(distance) => branch(Ge, Int, true, distance)?,
        I::IfIcmpgt(distance) => branch(Gt, Int, true, distance)?,
        I::IfIcmple(distance) => branch(Le, Int, true, distance)?,
        I::Ifnull(distance) => branch(Eq, Reference, false, distance)?,
        I::Ifnonnull(distance) => branch(Ne, Reference, false, distance)?,
        I::IfAcmpeq(distance) => branch(Eq, Reference, true, distance)?,
        I::IfAcmpne(distance) => branch(Ne, Reference, true, distance)?,
        I::Lookupswitch { default, ref pairs } => switch(pairs.clone(), default)?,
        I::Tableswitch { default, low, high, ref offsets } => {
            switch((low..=high).zip(offsets.iter().copied()).collect(), default)?
        }
        I::Jsr(distance) => Jump::Jsr(target(distance.into())?),
        I::JsrW(distance) => Jump::Jsr(target(distance)?),
        I::Ret(local) => Jump::Ret(local.into()),
        I::RetWide(local) => Jump::Ret(local),
        I::Ireturn => Jump::Return(Some(Int)),
        I::Lreturn => Jump::Return(Some(Long)),
        I::Freturn => Jump::Return(Some(Float)),
        I::Dreturn => Jump::Return(Some(Double)),
        I::Areturn => Jump::Return(Some(Reference)),
        I::Return => Jump::Return(None),
        I::Athrow => Jump::Throw,
        _ => return malformed!("{instruction:?} is not a known instruction"),
    })
}
