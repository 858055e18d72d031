/** Visits each run of equal elements once. Most long arrays start out as one. */
export function forEachRun(
  array: readonly unknown[],
  visit: (element: unknown, start: number, end: number) => void,
): void {
  const { length } = array;
  for (let start = 0, end = 1; start < length; start = end++) {
    const element = array[start];
    while (end < length && array[end] === element) end++;
    visit(element, start, end);
  }
}
