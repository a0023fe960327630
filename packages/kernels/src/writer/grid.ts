// Vulkan and CUDA launch whole groups of a fixed size, and only so many along an axis.
import type { Launch } from '@tunefarm/plan';
import { type Code, constant } from './code.ts';
import type { Axis, Kernel } from './dialect.ts';
import { plus, quotient, remainder, times } from './indices.ts';

type Triple = [number, number, number];

const mostGroups = 65_535;
/** For a kernel that takes groups of any size. It fills a wave on every GPU. */
const itemsInGroup = 64;
const axes = [0, 1, 2] as const;

interface Grid {
  local: Triple;
  /** As the body sees them. */
  groups: Triple;
  /** As they are launched: the same, or counted through in two axes where one would be too long. */
  launched: Triple;
}

function gridOf({ global, local: given }: Kernel): Grid {
  const extent = (axis: number) => global[axis] ?? 1;
  const covering = (axis: number, most: number) => Math.min(most, 2 ** Math.ceil(Math.log2(extent(axis))));
  const across = covering(0, itemsInGroup);
  const [x = 1, y = 1, z = 1] = given ?? [across, covering(1, itemsInGroup / across)];
  const local: Triple = [x, y, z];
  const groups = local.map((size, axis) => Math.ceil(extent(axis) / size)) as Triple;
  if (Math.max(...groups) <= mostGroups) return { local, groups, launched: groups };
  const count = groups[0] * groups[1] * groups[2];
  const rows = Math.ceil(count / mostGroups);
  return { local, groups, launched: [Math.ceil(count / rows), rows, 1] };
}

export function gridGeometry(kernel: Kernel): Required<Pick<Launch, 'global' | 'local'>> {
  const { local, launched } = gridOf(kernel);
  return { global: local.map((size, axis) => size * launched[axis]!), local };
}

/** The names by which a body knows its place. `declareIds` defines them. */
export const idNames = {
  globalId: (axis: Axis) => `globalId${axis}`,
  groupId: (axis: Axis) => `groupId${axis}`,
  localId: (axis: Axis) => `localId${axis}`,
  globalSize: (axis: Axis) => `globalSize${axis}`,
};

/** Defines the ids that `body` uses from the language's own, and ends the items that were only launched to fill up. */
export function declareIds(kernel: Kernel, body: string, own: { group: string; item: string }): Code {
  const { local, groups, launched } = gridOf(kernel);
  const part = (name: string, axis: Axis) => `int(${name}.${'xyz'[axis]})`;
  const isFolded = launched !== groups;
  const folded = [
    remainder('groupNumber', groups[0]),
    remainder(quotient('groupNumber', groups[0]), groups[1]),
  ];
  const groupAt = (axis: Axis) =>
    isFolded ? (folded[axis] ?? quotient('groupNumber', groups[0] * groups[1])) : part(own.group, axis);

  function declareAxis(axis: Axis): Code {
    const extent = kernel.global[axis] ?? 1;
    const overhangs = extent % local[axis] !== 0;
    const [global, group, item] = [idNames.globalId(axis), idNames.groupId(axis), idNames.localId(axis)];
    const needsGlobal = overhangs || body.includes(global);
    return [
      (needsGlobal || body.includes(group)) && constant(group, groupAt(axis)),
      (needsGlobal || body.includes(item)) && constant(item, part(own.item, axis)),
      needsGlobal && constant(global, plus(times(group, local[axis]), item)),
      body.includes(idNames.globalSize(axis)) && constant(idNames.globalSize(axis), extent),
      overhangs && `if (${global} >= ${extent}) return;`,
    ];
  }

  return [
    isFolded && [
      constant('groupNumber', plus(times(part(own.group, 1), launched[0]), part(own.group, 0))),
      `if (groupNumber >= ${groups[0] * groups[1] * groups[2]}) return;`,
    ],
    axes.map(declareAxis),
  ];
}
