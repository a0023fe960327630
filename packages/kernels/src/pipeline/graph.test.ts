import { expect, test } from 'vitest';
import { builtInPipelines } from './built-in.ts';
import { graphOf, groupsOf } from './graph.ts';
import { candidateGroupings } from './groupings.ts';

const [blur, canny] = [graphOf(builtInPipelines.blur), graphOf(builtInPipelines.canny)];

/** By grid, as the paper writes them: (Hy, Hx). */
const halosOf = (graph, { halos }) =>
  Object.fromEntries([...halos].map(([grid, halo]) => [graph.names[grid], halo.toReversed()]));

test('the fused blur needs (r, r) of its input and (r, 0) between', () => {
  expect(halosOf(blur, groupsOf(blur, 'aa')[0])).toEqual({ image: [7, 7], rows: [7, 0], blurred: [0, 0] });
});

test("fully fused Canny's halos are the longest paths", () => {
  expect(halosOf(canny, groupsOf(canny, 'aaaaaaaa')[0])).toEqual({
    image: [7, 7],
    rows: [7, 4],
    blurred: [4, 4],
    gxRows: [4, 1],
    gyRows: [4, 1],
    gx: [1, 1],
    gy: [1, 1],
    magnitude: [1, 1],
    edges: [0, 0],
  });
});

test('a grid that is read in its group and in a later one is both kept and stored', () => {
  const named = (grids) => grids.map((grid) => canny.names[grid]);
  const [first, second] = groupsOf(canny, 'aaaabbbb');
  expect(named(first.kept)).toEqual(['rows', 'blurred', 'gxRows']);
  expect(named(first.stored)).toEqual(['blurred', 'gx']);
  expect(named(second.loaded)).toEqual(['blurred', 'gx']);
  expect(halosOf(canny, first)).toMatchObject({ image: [6, 6], blurred: [3, 3], gx: [0, 0] });
});

test('groupings are enumerated for every number of kernels, and cut where the fewest grids cross', () => {
  const groupings = candidateGroupings(canny, []);
  expect(new Set(groupings.map((text) => new Set(text).size))).toEqual(new Set([1, 2, 3, 4, 5, 6, 7, 8]));
  expect([groupings[0], groupings.at(-1)]).toEqual(['abcdefgh', 'aaaaaaaa']);
  expect(groupings.find((text) => new Set(text).size === 2)).toBe('aabbbbbb');
  expect(candidateGroupings(blur, [])).toEqual(['ab', 'aa']);
});

test('given groupings replace those, and must run in order', () => {
  expect(candidateGroupings(canny, [{ text: 'aabcbccc', at: 'here' }])).toEqual(['abcdefgh', 'aabcbccc']);
  expect(() => candidateGroupings(blur, [{ text: 'ba', at: 'here' }])).toThrow(
    'here: "blurred" reads "rows", which is in a later group.',
  );
});
