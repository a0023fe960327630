import { expect, test } from 'vitest';
import { breaksBetween } from './outline.ts';

const then = { tune: { 'argument 1 (required)': {}, '--seed': { value: {} } } };

test('adding, and no longer requiring, break nothing', () => {
  const now = {
    tune: { 'argument 1': {}, '--seed': { value: {} }, '--new': { 'value (required)': {} } },
    emit: { 'argument 1 (required)': {} },
  };
  expect(breaksBetween(then, now)).toEqual([]);
});

test('removing and newly requiring are named', () => {
  const now = { tune: { '--seed (required)': {}, '--new (required)': {} } };
  expect(breaksBetween(then, now)).toEqual([
    'tune > argument 1 is gone',
    'tune > --seed > value is gone',
    'tune > --seed is now required',
    'tune > --new is now required',
  ]);
});
