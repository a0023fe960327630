// The coordinator compiles shaders, so that a device needs only its driver.
import { createRequire } from 'node:module';
import { InputError, messageOf, type Plan, programText, type Workload } from '@tunefarm/plan';

interface Glslang {
  compileGLSL(source: string, stage: 'compute', withDebugInfo: boolean, version: '1.3'): Uint32Array;
}

/** Its message is the first error. */
export class ShaderError extends InputError {
  override name = 'ShaderError';

  constructor(readonly log: string) {
    super(/^ERROR: (.*\S)/m.exec(log)?.[1] ?? log.split('\n')[0]!);
  }
}

let compiler: Glslang | undefined;
let printed: string[] = [];

function loadCompiler(): Glslang {
  const print = (line: string) => printed.push(line);
  const events = ['uncaughtException', 'unhandledRejection'];
  const listeners = () => events.map((event) => (process as NodeJS.EventEmitter).listeners(event));
  const before = listeners();
  const loaded = createRequire(import.meta.url)('@webgpu/glslang')({ print, printErr: print });
  // Its loader takes over the errors of the whole process.
  for (const [index, now] of listeners().entries()) {
    for (const added of now.filter((listener) => !before[index]!.includes(listener)))
      process.off(events[index]!, added as () => void);
  }
  return loaded;
}

/** SPIR-V 1.3, which every Vulkan 1.1 driver takes. */
export function compileShader(source: string): Buffer {
  compiler ??= loadCompiler();
  printed = [];
  try {
    const words = compiler.compileGLSL(source, 'compute', false, '1.3');
    return Buffer.from(words.buffer, words.byteOffset, words.byteLength);
  } catch (error) {
    const errors = printed.filter((line) => /^(ERROR|WARNING)/.test(line));
    if (errors.length > 0) throw new ShaderError(errors.join('\n'));
    // It has run out of stack or memory, and its state is not to be trusted.
    compiler = undefined;
    throw new ShaderError(`The shader compiler gave up: ${[...printed, messageOf(error)].join(' ').trim()}`);
  }
}

/** A plan for Vulkan with its shaders compiled. Any other plan is left as it is. */
export function withSpirv(plan: Plan): Plan {
  if (plan.api !== 'vulkan') return plan;
  const programs = plan.programs.map((program) => ({
    ...program,
    spirv: program.spirv ?? compileShader(programText(program)).toString('base64'),
  }));
  return { ...plan, programs };
}

export function withSpirvReference(workload: Workload): Workload {
  const { reference } = workload;
  if (reference?.kind !== 'plan') return workload;
  return { ...workload, reference: { ...reference, plan: withSpirv(reference.plan) } };
}
