import type { Argument, Launch, Plan, PlanBuffer, PlanImage } from '@tunefarm/plan';
import { type Code, linesOf } from '../writer/code.ts';
import { isImage, type Memory } from '../writer/dialect.ts';

/** A launch along one axis. Its numbers are `int` arguments, so that one build serves a whole curve. */
export interface Call {
  kernel: string;
  groups: number;
  items: number;
  arguments: (Memory | number)[];
}

function argumentOf(given: Memory | number): Argument {
  if (typeof given === 'number') return { kind: 'scalar', type: 'int', values: [given] };
  return { kind: isImage(given) ? 'image' : 'buffer', name: given.name };
}

function launchOf({ kernel, groups, items, arguments: given }: Call): Launch {
  return { program: 0, kernel, global: [groups * items], local: [items], arguments: given.map(argumentOf) };
}

/** For kernels that need what only OpenCL C has: pointers, address spaces, atomics. */
export function planOf(source: Code, step: Call, setup: Call[] = []): Plan {
  const given = [...setup, step].flatMap((call) => call.arguments);
  const memory = [...new Set(given.filter((each) => typeof each !== 'number'))];
  return {
    api: 'opencl',
    programs: [{ source: `${linesOf(source).join('\n')}\n`, defines: {}, options: [] }],
    buffers: memory.filter((each): each is PlanBuffer => !isImage(each)),
    images: memory.filter((each): each is PlanImage => isImage(each)),
    setup: setup.map(launchOf),
    steps: [launchOf(step)],
  };
}

export const powersOfTwo = (from: number, to: number): number[] =>
  from > to ? [] : [from, ...powersOfTwo(2 * from, to)];
