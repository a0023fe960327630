import { parseProblem } from '../operations/parse-problem.ts';
import { findKernel } from '../registry.ts';

/** The plan of a family's preset, or else of its default, with some changes. */
export function planOf(name, shape, preset, changes = {}) {
  const { operation, families } = findKernel(name);
  const [family] = families;
  const problem = parseProblem(operation, shape);
  const config = { ...family.defaultConfig(problem), ...family.presets(problem)[preset], ...changes };
  return family.plan(problem, config);
}

/** The outermost loop over one of `variables` in a plan's last kernel, with all that it holds. */
export function mainLoop({ programs: [{ source }] }, variables = 'k|r') {
  const pattern = new RegExp(`^ {2}for \\(int (${variables}) .*?^ {2}}`, 'ms');
  return pattern.exec(source.slice(source.lastIndexOf('__kernel')))[0];
}

export const count = (text, pattern) => text.match(pattern)?.length ?? 0;

export const lengthOf = (plan, buffer) => plan.buffers.find(({ name }) => name === buffer).length;
