import type { Argument, Launch, Plan, PlanBuffer } from '@tunefarm/plan';
import { type Code, linesOf } from './code.ts';
import { type Dialect, isImage, type Kernel, type Memory } from './dialect.ts';

/** A plan before it is put into one language. */
export interface Draft {
  /** Heads the source as a comment. */
  title: string;
  /** The caller's, in the operation's order. Scratch memory is gathered from the kernels. */
  buffers: PlanBuffer[];
  /** Functions and tables that the kernels share. */
  helpers?: Code;
  options?: string[];
  setup: Kernel[];
  steps: (Kernel | { repeat: number; steps: Kernel[] })[];
}

/** All kernels go into one program, because each build has a fixed cost. Kernels of one name are one. */
export function assemblePlan(dialect: Dialect, draft: Draft): Plan {
  const { title, helpers = [], options = [], setup, steps } = draft;
  const kernels = [...setup, ...steps.flatMap((step) => ('repeat' in step ? step.steps : [step]))];
  const definitions = uniqueByName(kernels).map((kernel) => dialect.define(kernel));
  const parts = [`// ${title}`, dialect.preamble(kernels), helpers, ...definitions].map(linesOf);
  const source = parts.flatMap((lines) => (lines.length > 0 ? [...lines, ''] : [])).join('\n');
  const memory = uniqueByName([...draft.buffers, ...kernels.flatMap(memoryOf)]);
  return {
    api: dialect.api,
    programs: [{ source, defines: {}, options }],
    buffers: memory.flatMap((item) => (isImage(item) ? [] : [item])),
    images: memory.filter(isImage),
    setup: setup.map(launchOf),
    steps: steps.map((step) =>
      'repeat' in step ? { repeat: step.repeat, steps: step.steps.map(launchOf) } : launchOf(step),
    ),
  };
}

function uniqueByName<T extends { name: string }>(items: T[]): T[] {
  const firsts = new Map<string, T>();
  for (const item of items) if (!firsts.has(item.name)) firsts.set(item.name, item);
  return [...firsts.values()];
}

function memoryOf({ reads, writes, bindings = {} }: Kernel): Memory[] {
  return [...reads, ...writes].map((memory) => bindings[memory.name] ?? memory);
}

function launchOf(kernel: Kernel): Launch {
  const { name, global, local, domain, scalars = {} } = kernel;
  const memory = memoryOf(kernel).map(
    (item): Argument => ({ kind: isImage(item) ? 'image' : 'buffer', name: item.name }),
  );
  const values = Object.values(scalars).map(
    (value): Argument => ({ kind: 'scalar', type: 'int', values: [value] }),
  );
  return {
    program: 0,
    kernel: name,
    global,
    ...(local && { local }),
    ...(domain && { domain }),
    arguments: [...memory, ...values],
  };
}
