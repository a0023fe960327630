import { describe, expect, test } from 'vitest';
import { lintSource } from '../lint.ts';
import { fixtures } from './fixtures.test-support.ts';
import { ruleNames } from './registry.ts';

/** Statements alone get a kernel round them, on their own first line. */
const wholeSource = (text) =>
  text.includes('kernel ')
    ? text
    : `kernel void k(global float *out, global const float *in, global int *counts, int n, float a) { int x = get_global_id(0), y = get_global_id(1), id = get_local_id(0); ${text} }`;

async function placesOf(rule, source) {
  const { findings, warnings } = await lintSource(source, []);
  expect(warnings).toEqual([]);
  return findings.filter((finding) => finding.rule === rule).map(({ line, column }) => ({ line, column }));
}

test('every rule that a source can show has fixtures', () => {
  expect(Object.keys(fixtures)).toEqual(ruleNames.filter((name) => name !== 'large-workspace'));
});

describe.each(Object.entries(fixtures))('%s', (rule, { fires, quiet }) => {
  test.each(fires)('fires at the @ of %s', async (text) => {
    const source = wholeSource(text);
    const before = source.slice(0, source.indexOf('@')).split('\n');
    expect(await placesOf(rule, source.replace('@', ''))).toEqual([
      { line: before.length, column: before.at(-1).length + 1 },
    ]);
  });

  test.each(quiet)('is quiet on %s', async (text) => {
    expect(await placesOf(rule, wholeSource(text))).toEqual([]);
  });
});
