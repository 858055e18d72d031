/** Like a spread of the two, but a key that is undefined in `over` keeps its value from `under`. */
export function overlayDefined<T extends object>(under: T, over: object): T {
  return { ...under, ...Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined)) };
}
