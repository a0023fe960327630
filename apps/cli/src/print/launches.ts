// A plan's memory and launches, in the terms of its API.
import { type Argument, byteSize, type Launch, type Plan, type Target } from '@tunefarm/plan';

/** Absent where the driver or the shader chooses the group. */
export function groupsOf({ global, local }: Launch): number[] | undefined {
  return local?.map((size, axis) => Math.ceil(global[axis]! / size));
}

function spell(argument: Argument): string {
  if (argument.kind === 'local') return `local(${argument.bytes} bytes)`;
  if (argument.kind === 'sampler') return `sampler(${argument.addressing}, ${argument.filter})`;
  if (argument.kind !== 'scalar') return argument.name;
  const suffix = { float: 'f', uint: 'u' }[argument.type as string] ?? '';
  const lanes = argument.values.map(
    (value) => `${value}${suffix === 'f' && /^-?\d+$/.test(`${value}`) ? '.0' : ''}${suffix}`,
  );
  return lanes.length === 1 ? lanes[0]! : `{${lanes.join(', ')}}`;
}

const list = (given: Argument[]) => given.map(spell).join(', ');

const describers: Record<Target, (launch: Launch, file: string) => string> = {
  opencl: ({ kernel, global, local, arguments: given }, file) =>
    `${kernel}(${list(given)}) of ${file}: global ${global.join(' x ')}, local ${local?.join(' x ') ?? 'as the driver chooses'}`,
  vulkan(launch, file) {
    const groups = groupsOf(launch);
    const scalars = launch.arguments.filter(({ kind }) => kind === 'scalar');
    const dispatch = groups
      ? `vkCmdDispatch(${[...groups, 1, 1].slice(0, 3).join(', ')}), groups of ${launch.local!.join(' x ')}`
      : `as many of its groups as cover ${launch.global.join(' x ')}`;
    const bindings = list(launch.arguments.filter(({ kind }) => kind === 'buffer'));
    return `${file}: ${dispatch}; bindings ${bindings}${scalars.length > 0 ? `; push constants ${list(scalars)}` : ''}`;
  },
  cuda: (launch) =>
    `${launch.kernel}<<<dim3(${groupsOf(launch)!.join(', ')}), dim3(${launch.local!.join(', ')})>>>(${list(launch.arguments)});`,
};

/** `files` has a name for each of the plan's programs. */
export function describeLaunches(plan: Plan, files: string[]): string[] {
  const describe = (launch: Launch) => `  ${describers[plan.api](launch, files[launch.program]!)}`;
  const section = (title: string, lines: string[]) => (lines.length > 0 ? [`${title}:`, ...lines] : []);
  const memory = [...plan.buffers, ...plan.images].map((item) => {
    const shape =
      'length' in item
        ? `${item.type}[${item.length}]`
        : `image of ${item.size.join(' x ')} x ${item.channels} ${item.type}`;
    return `  ${item.name}: ${item.role}, ${shape}, ${byteSize(item)} bytes`;
  });
  const options = plan.programs.flatMap((program, index) =>
    program.options.length > 0 ? `  ${files[index]}: ${program.options.join(' ')}` : [],
  );
  const steps = plan.steps.flatMap((step) =>
    'repeat' in step
      ? [`  ${step.repeat} times:`, ...step.steps.map((launch) => `  ${describe(launch)}`)]
      : describe(step),
  );
  return [
    ...section('Build options', options),
    ...section('Memory', memory),
    ...section('Setup, once', plan.setup.map(describe)),
    ...section('Steps', steps),
  ];
}
