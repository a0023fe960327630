/** What an interface offers, as a tree of names. A caller must give those that are marked. */
export interface Outline {
  [name: string]: Outline;
}

const mark = ' (required)';

export const named = (name: string, isRequired: boolean | undefined) => (isRequired ? name + mark : name);

export const leaves = (names: readonly string[]): Outline =>
  Object.fromEntries(names.map((name) => [name, {}]));

function byName(outline: Outline) {
  return new Map(
    Object.entries(outline).map(([key, parts]) => [
      key.replace(mark, ''),
      { parts, isRequired: key.endsWith(mark) },
    ]),
  );
}

/** What would stop a program that was written against `then`. Something new may require what it likes. */
export function breaksBetween(then: Outline, now: Outline, path = ''): string[] {
  const [before, after] = [byName(then), byName(now)];
  const gone = [...before].flatMap(([name, { parts }]) => {
    const kept = after.get(name);
    return kept ? breaksBetween(parts, kept.parts, `${path}${name} > `) : [`${path}${name} is gone`];
  });
  const demanded = [...after].filter(([name, { isRequired }]) => isRequired && !before.get(name)?.isRequired);
  return [...gone, ...demanded.map(([name]) => `${path}${name} is now required`)];
}
