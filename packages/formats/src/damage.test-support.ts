import fc from 'fast-check';

/** The text with a few characters replaced, or cut off. */
export function damagedText(text) {
  const patch = fc.oneof(
    fc.string({ maxLength: 3 }),
    fc.constantFrom('null', '[', '{', '"', '\n', '[]', '1e999', '\\', '\0'),
  );
  return fc
    .tuple(
      fc.nat(text.length),
      fc.oneof({ weight: 9, arbitrary: fc.nat(40) }, { weight: 1, arbitrary: fc.constant(text.length) }),
      patch,
    )
    .map(([start, length, added]) => text.slice(0, start) + added + text.slice(start + length));
}

const pathsIn = (value, path = []) =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).flatMap(([key, item]) => [[...path, key], ...pathsIn(item, [...path, key])])
    : [];

/** Valid JSON in which one value is replaced or gone, which reaches further than broken syntax does. */
export function damagedJson(text) {
  const awkward = fc.constantFrom(
    undefined,
    null,
    '',
    '__proto__',
    'constructor',
    -1,
    1e300,
    5e-324,
    [],
    {},
    [[]],
    { toString: 1 },
  );
  const replacement = fc.oneof(awkward, fc.jsonValue({ maxDepth: 2 }));
  return fc.tuple(fc.constantFrom(...pathsIn(JSON.parse(text))), replacement).map(([path, value]) => {
    const document = JSON.parse(text);
    path.slice(0, -1).reduce((parent, key) => parent[key], document)[path.at(-1)] = value;
    return JSON.stringify(document);
  });
}
