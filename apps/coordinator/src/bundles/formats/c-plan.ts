// A plan as the initialisers of packages/bundle/c/tunefarm_plan.h.
import type { Argument, Formula, Launch, Operator, PlanTemplate } from '@tunefarm/bundle/writing';
import { type Arrays, cConstant, cNumber, cString, cStruct } from './c-literals.ts';

export interface PlanContext {
  arrays: Arrays;
  sources: Record<string, string>;
  /** The problem's names, in the order of the defaults. */
  names: string[];
}

/** In the order of tf_device's members. */
export const deviceLimits = {
  computeUnits: 'compute_units',
  clockMHz: 'clock_mhz',
  maxWorkGroupSize: 'max_work_group_size',
  maxWorkItemSizeX: 'max_work_item_size_x',
  maxWorkItemSizeY: 'max_work_item_size_y',
  maxWorkItemSizeZ: 'max_work_item_size_z',
  localMemSize: 'local_mem_size',
  localMemDedicated: 'local_mem_dedicated',
  globalMemSize: 'global_mem_size',
  maxMemAllocSize: 'max_mem_alloc_size',
  maxConstantBufferSize: 'max_constant_buffer_size',
  nativeVectorWidth: 'native_vector_width',
  imageSupport: 'image_support',
  image2dMaxWidth: 'image2d_max_width',
  image2dMaxHeight: 'image2d_max_height',
  fp16: 'fp16',
  fp64: 'fp64',
} as const;

const operatorCodes: Partial<Record<Operator, string>> = {
  '+': 'ADD',
  '-': 'SUBTRACT',
  '*': 'MULTIPLY',
  '/': 'DIVIDE',
  '//': 'FLOOR_DIVIDE',
  '%': 'MODULO',
  '**': 'POWER',
  '&': 'BIT_AND',
  '==': 'EQUAL',
  '<': 'LESS',
  '<=': 'AT_MOST',
};

const token = (code: string, value: string | number = 0) => cStruct(`TF__${code}`, value);
const noValue: Formula = ['/', 0, 0];

/** A name that C does not know has no value, as in TypeScript. */
function tokensOf(formula: Formula, names: string[]): string[] {
  if (typeof formula === 'number') return [token('NUMBER', cNumber(formula))];
  if (formula[0] === 'problem') {
    return names.includes(formula[1])
      ? [token('PROBLEM', names.indexOf(formula[1]))]
      : tokensOf(noValue, names);
  }
  if (formula[0] === 'device') {
    const [, fact] = formula;
    if (fact === 'type' || fact === 'tested') return [token(fact === 'type' ? 'DEVICE_TYPE' : 'TESTED')];
    const member = Object.entries(deviceLimits).find(([name]) => name === fact)?.[1];
    return member ? [token('DEVICE', `(double)offsetof(tf_device, ${member})`)] : tokensOf(noValue, names);
  }
  const [operator, ...operands] = formula;
  return [
    token(operatorCodes[operator] ?? operator.toUpperCase()),
    ...operands.flatMap((operand) => tokensOf(operand, names)),
  ];
}

export function cFormula({ arrays, names }: PlanContext, formula: Formula | string): string {
  if (typeof formula === 'string') return cStruct(0, 'NULL', cString(formula));
  if (typeof formula === 'number') return cStruct(cNumber(formula), 'NULL', 'NULL');
  return cStruct(0, arrays.add('tf__token', tokensOf(formula, names)), 'NULL');
}

const longestPiece = 500;

function sourcePieces(source: string): string[] {
  return source.split(/(?<=\n)/).flatMap((line) => {
    const bytes = Buffer.from(line);
    const length = Math.ceil(bytes.length / longestPiece);
    return Array.from({ length }, (_, piece) =>
      cString(bytes.subarray(piece * longestPiece, (piece + 1) * longestPiece)),
    );
  });
}

function wordsOf(base64: string): string[] {
  const bytes = Buffer.from(base64, 'base64');
  return Array.from(
    { length: bytes.length >> 2 },
    (_, word) => `0x${bytes.readUInt32LE(4 * word).toString(16)}`,
  );
}

const addressingModes = ['none', 'clamp-to-edge', 'clamp', 'repeat', 'mirrored-repeat'];

export function cPlan(context: PlanContext, plan: PlanTemplate): string {
  const { arrays, sources } = context;
  const memory = [...plan.buffers, ...plan.images];
  const numbers = (formulas: (Formula | string)[] = []) =>
    arrays.add(
      'tf_number',
      formulas.map((formula) => cFormula(context, formula)),
    );

  function cArgument(argument: Argument<Formula>): string {
    const of = (kind: string, values: (Formula | string)[], name = 'NULL', type = 'char') =>
      cStruct(cConstant(kind), name, cConstant(type), numbers(values), values.length);
    switch (argument.kind) {
      case 'buffer':
      case 'image':
        return of('memory', [memory.findIndex(({ name }) => name === argument.name)]);
      case 'local':
        return of('local', [argument.bytes]);
      case 'scalar':
        return of('scalar', argument.values, argument.name && cString(argument.name), argument.type);
      case 'sampler': {
        const { normalizedCoordinates, addressing, filter } = argument;
        return of('sampler', [
          Number(normalizedCoordinates),
          addressingModes.indexOf(addressing),
          Number(filter === 'linear'),
        ]);
      }
    }
  }

  function cLaunch({ program, kernel, global, local, domain, arguments: given }: Launch<Formula>): string {
    const geometry = [numbers(global), numbers(local), numbers(domain)];
    return cStruct(
      program,
      cString(kernel),
      global.length,
      ...geometry,
      arrays.counted('tf_argument', given.map(cArgument)),
    );
  }

  function cMemory(item: (typeof memory)[number]): string {
    const [channels, normalized, size] =
      'length' in item ? [0, false, [item.length]] : [item.channels, item.normalized ?? false, item.size];
    return cStruct(
      cString(item.name),
      cConstant(item.role),
      cConstant(item.type),
      channels,
      Number(normalized),
      numbers(size),
      size.length,
    );
  }

  function cProgram({ sourceHash, spirvHash, defines, options }: PlanTemplate['programs'][number]): string {
    // In the order in which the farm wrote them.
    const macros = Object.entries(defines)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, value]) => cStruct(cString(name), cFormula(context, value)));
    const source = arrays.counted('char *const', sourcePieces(sources[sourceHash]!));
    const spirv = arrays.counted('uint32_t', spirvHash ? wordsOf(sources[spirvHash]!) : []);
    return cStruct(source, arrays.counted('tf_define', macros), cString(options.join(' ')), spirv);
  }

  const steps = plan.steps.map((step) => ('repeat' in step ? step : { repeat: 1, steps: [step] }));
  const initialiser = cStruct(
    cString(plan.api),
    arrays.counted('tf_program', plan.programs.map(cProgram)),
    arrays.counted('tf_memory', memory.map(cMemory)),
    arrays.counted('tf_launch', [...plan.setup, ...steps.flatMap((step) => step.steps)].map(cLaunch)),
    plan.setup.length,
    arrays.counted(
      'tf_step',
      steps.map((step) => cStruct(cFormula(context, step.repeat), step.steps.length)),
    ),
  );
  return arrays.add('tf_plan', [initialiser]);
}
