// T1's sizes and launch, as a spec's expressions.
import type { Problem } from '@tunefarm/plan';
import type { Field, Trace } from './source.ts';
import type { T1Parameter } from './space.ts';

/** `ProblemSize[1]` becomes the problem's `size_y`. */
export function expressionOf(field: Field, problem: Problem): string {
  const names = Object.keys(problem);
  return field
    .text()
    .replace(/\bProblemSize\b(?:\s*\[\s*(\d)\s*\])?/g, (whole, axis = '0') => names[Number(axis)] ?? whole);
}

/** In a buffer's size, Kernel Tuner lets a parameter stand for all its values: `max(filter_width)`. */
export function sizeOf(field: Field, problem: Problem, parameters: T1Parameter[]): string {
  return expressionOf(field, problem).replace(/\b(min|max)\(\s*(\w+)\s*\)/g, (whole, pick, name) => {
    const values = parameters.find((parameter) => parameter.name === name)?.values;
    return values ? `${pick}([${values.join(', ')}])` : whole;
  });
}

/** Kernel Tuner divides the problem by `GridDivX` and ignores `GlobalSize`. KTT knows only `GlobalSize`. */
export function translateLaunch(kernel: Field, problem: Problem, trace: Trace) {
  const countsGroups =
    kernel.get('GlobalSizeType').choice(['OpenCL', 'CUDA', 'Vulkan'], 'OpenCL') !== 'OpenCL';
  const extent = (field: Field) => (field.isPresent ? expressionOf(field, problem) : '1');
  const axes = ['X', 'Y', 'Z'].map((axis, index) => {
    const localField = kernel.get('LocalSize').required().get(axis);
    const local = extent(localField);
    const size = Object.keys(problem)[index];
    const divisors = kernel.get(`GridDiv${axis}`);
    trace(['launch', 'local', index], localField);
    if (size !== undefined && divisors.items().length > 0) {
      trace(['launch', 'global', index], divisors);
      const tile = divisors.items().map((divisor) => `(${extent(divisor)})`);
      return { local, global: `ceil(${size} / (${tile.join(' * ')})) * (${local})` };
    }
    const field =
      index === 0 ? kernel.get('GlobalSize').get(axis).required() : kernel.get('GlobalSize').get(axis);
    trace(['launch', 'global', index], field);
    return {
      local,
      global: countsGroups && local !== '1' ? `(${extent(field)}) * (${local})` : extent(field),
    };
  });
  const used = axes.slice(
    0,
    Math.max(1, axes.findLastIndex(({ global, local }) => global !== '1' || local !== '1') + 1),
  );
  return { global: used.map(({ global }) => global), local: used.map(({ local }) => local) };
}
