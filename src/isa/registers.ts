/** Registers are numbered in one space, so that a second file can follow the integer one. */
export const enum Register {
  Zero = 0,
  Ra = 1,
  Sp = 2,
  T0 = 5,
  A0 = 10,
  A1 = 11,
  A2 = 12,
  A7 = 17,
  Count = 32,
}

export const REGISTER_NAMES: readonly string[] =
  'zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6'.split(
    ' ',
  );
