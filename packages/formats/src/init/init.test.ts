import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { memoryFiles } from '../files.test-support.ts';
import { readSpec } from '../spec/read.ts';
import { initSpec } from './init.ts';

function init(source, kernel) {
  const files = { 'my: kernel.cl': source };
  const text = initSpec('dir/my: kernel.cl', memoryFiles(files), kernel);
  expect(readSpec('k.yaml', memoryFiles({ ...files, 'k.yaml': text })).warnings).toEqual([]);
  return parse(text);
}

test('finds the share of a work-item, in-out buffers and sizes', () => {
  const spec = init(`kernel void saxpy(global float *y, global const float *x, float a, int count) {
    int first = get_global_id(0) * PER_ITEM, i;
    for (i = first; i < first + PER_ITEM && i < count; i++) y[i] += a * x[i];
  }`);
  expect(spec).toMatchObject({
    launch: { global: ['n // PER_ITEM'], local: ['WG'] },
    arguments: [{ fill: 'random', output: true }, { fill: 'random' }, { value: 1.5 }, { value: 'n' }],
    reference: { config: { PER_ITEM: 1 } },
  });
  expect(Object.keys(spec.parameters)).toEqual(['PER_ITEM', 'WG']);
});

test('tells sizes, types, tiles and switches apart', () => {
  const spec = init(`#ifndef TILE
    #define TILE 16
    #endif
    enum { FIRST, SECOND };
    kernel void transpose(global REAL *out, global const REAL *in) {
      local REAL tile[TILE][TILE + 1];
      const int x = get_global_id(0), y = get_global_id(1);
      #if USE_LOCAL
      tile[get_local_id(1)][get_local_id(0)] = in[y * WIDTH + x] * M_PI_F + SECOND;
      barrier(CLK_LOCAL_MEM_FENCE);
      #endif
      out[x * WIDTH + y] = in[y * WIDTH + x];
    }`);
  expect(spec.parameters).toEqual({ TILE: [4, 8, 16], USE_LOCAL: [0, 1] });
  expect(spec.defines).toEqual({ REAL: 'float', WIDTH: 'n' });
  expect(spec.launch.local).toEqual(['TILE', 'TILE']);
  expect(spec.arguments.map(({ size }) => size)).toEqual(['n * n', 'n * n']);
});

test('keeps a required group size, and handles images and local memory', () => {
  const spec = init(`__attribute__((reqd_work_group_size(8, 4, 1)))
    kernel void copy(write_only image2d_t out, image2d_t in, sampler_t s, local int *room) {
      int2 at = (int2)(get_global_id(0), get_global_id(1));
      write_imageui(out, at, read_imageui(in, s, at));
    }`);
  expect(spec.launch.local).toEqual([8, 4]);
  expect(spec.arguments).toMatchObject([
    { type: 'uint4', output: true },
    { image: ['n', 'n'] },
    { sampler: {} },
    { size: '8 * 4' },
  ]);
});

test('takes the first kernel, or the one that is named', () => {
  const source =
    'kernel void first(global int *a) { a[0] = 1; } kernel void second(global int *b) { b[0] = 2; }';
  expect([init(source).kernel, init(source, 'second').kernel]).toEqual(['first', 'second']);
  expect(() => init(source, 'secnd')).toThrow('Did you mean "second"?');
  expect(() => init('int x;')).toThrow('No __kernel function');
});

test('follows vector loads and stores, and strided loops', () => {
  const spec = init(`kernel void twice(global float *out, global float *in) {
    for (int k = 0; k < ITEMS; k++) {
      const int i = get_global_id(0) + k * get_global_size(0);
      vstore4(2 * vload4(i, in), i, out);
    }
  }`);
  expect(spec.launch.global).toEqual(['n // ITEMS']);
  expect(spec.arguments).toEqual([
    { name: 'out', type: 'float', size: '4 * n', fill: 0, output: true },
    { name: 'in', type: 'float', size: '4 * n', fill: 'random' },
  ]);
});
