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

/** Kernels of one name are one. */
export function assemblePlan(dialect: Dialect, draft: Draft): Plan {
  const { title, helpers = [], options = [], setup, steps } = draft;
  const kernels = [...setup, ...steps.flatMap((step) => ('repeat' in step ? step.steps : [step]))];
  // Each build has a fixed cost, so all go into one program. Only a shader cannot hold more than one.
  const distinct = uniqueByName(kernels);
  const programs = dialect.target === 'vulkan' ? distinct.map((kernel) => [kernel]) : [distinct];

  function sourceOf(own: Kernel[]): string {
    const parts = [
      `// ${title}`,
      dialect.preamble(own),
      helpers,
      ...own.map((kernel) => dialect.define(kernel)),
    ];
    return parts
      .map(linesOf)
      .flatMap((lines) => (lines.length > 0 ? [...lines, ''] : []))
      .join('\n');
  }

  const launchOf = (kernel: Kernel): Launch => ({
    program: programs.findIndex((own) => own.some(({ name }) => name === kernel.name)),
    kernel: kernel.name,
    ...dialect.geometry(kernel),
    arguments: argumentsOf(kernel),
  });

  const memory = uniqueByName([...draft.buffers, ...kernels.flatMap(memoryOf)]);
  return {
    api: dialect.target,
    programs: programs.map((own) => ({ source: sourceOf(own), defines: {}, options })),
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

function argumentsOf(kernel: Kernel): Argument[] {
  const memory = memoryOf(kernel).map(
    (item): Argument => ({ kind: isImage(item) ? 'image' : 'buffer', name: item.name }),
  );
  const values = Object.values(kernel.scalars ?? {}).map(
    (value): Argument => ({ kind: 'scalar', type: 'int', values: [value] }),
  );
  return [...memory, ...values];
}
