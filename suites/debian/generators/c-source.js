/** A bundled program as one C file that includes nothing, since cc1 comes without headers. */
import { readFileSync } from 'node:fs';

const STANDARD_NAMES = `${[8, 16, 32, 64]
  .map((bits) => `typedef __INT${bits}_TYPE__ int${bits}_t;\ntypedef __UINT${bits}_TYPE__ uint${bits}_t;\n`)
  .join('')}typedef __SIZE_TYPE__ size_t;
typedef __builtin_va_list va_list;
#define va_start __builtin_va_start
#define va_end __builtin_va_end
#define INT32_MAX __INT32_MAX__
#define bool _Bool
#define true 1
#define false 0
#define NULL ((void *)0)
`;

export function cSource(name) {
  const read = (path) => readFileSync(new URL(`../../../programs/${path}`, import.meta.url), 'utf8');
  return STANDARD_NAMES + (read('runtime/runtime.h') + read(`${name}.c`)).replace(/^#include .*\n/gm, '');
}
