import type { Launch, Plan, PlanBuffer, Role } from '@tunefarm/plan';
import { linesOf } from './code.ts';
import type { Dialect, Kernel } from './dialect.ts';

/** A plan before it is put into one language. */
export interface Draft {
  /** Heads the source as a comment. */
  title: string;
  buffers: PlanBuffer[];
  setup: Kernel[];
  steps: Kernel[];
}

export function floatBuffer(name: string, role: Role, length: number): PlanBuffer {
  return { name, role, type: 'float', length };
}

/** All kernels go into one program, because each build has a fixed cost. */
export function assemblePlan(dialect: Dialect, { title, buffers, setup, steps }: Draft): Plan {
  const definitions = [...setup, ...steps].map((kernel) => [dialect.define(kernel), '']);
  const source = linesOf([`// ${title}`, '', definitions]).join('\n');
  return {
    api: dialect.api,
    programs: [{ source, defines: {}, options: [] }],
    buffers,
    images: [],
    setup: setup.map(launchOf),
    steps: steps.map(launchOf),
  };
}

function launchOf({ name, reads, writes, global, local }: Kernel): Launch {
  return {
    program: 0,
    kernel: name,
    global,
    ...(local && { local }),
    arguments: [...reads, ...writes].map((buffer) => ({ kind: 'buffer', name: buffer })),
  };
}
