// Coalesced tiling, after Afonso, Acosta and Almeida. A kernel's body becomes a function that is called once
// for each point, so "return" ends only that pass, and each pass gets the scalar arguments afresh.
import { InputError } from '@tunefarm/plan';
import { type Definition, type FunctionDefinition, outline } from './outline.ts';

const placeFunctions = /^get_(global_id|global_size|group_id|num_groups)$/;
const meetings =
  /^(barrier|wait_group_events|async_work_group_\w+|(work|sub)_group_(?:barrier|all|any|broadcast|reduce|scan|shuffle|ballot)\w*|intel_sub_group_\w+)$/;

// In a tiled body, its own names hide these constants. Everywhere else the functions stay as they were.
const prelude = `enum { tf_tiled = 0, tf_x = 0, tf_y = 0, tf_width = 0, tf_height = 0 };
#define get_global_id(d) (tf_tiled ? (size_t)((d) == 0 ? tf_x : (d) == 1 ? tf_y : 0) : get_global_id(d))
#define get_global_size(d) (tf_tiled ? (size_t)((d) == 0 ? tf_width : (d) == 1 ? tf_height : 1) : get_global_size(d))
#define get_group_id(d) (tf_tiled ? get_global_id(d) / get_local_size(d) : get_group_id(d))
#define get_num_groups(d) (tf_tiled ? (get_global_size(d) + get_local_size(d) - 1) / get_local_size(d) : get_num_groups(d))
#line 1
`;

export interface TiledKernel {
  name: string;
  /** The names of its parameters. */
  parameters: string[];
}

/** `helper` is the function that we are in, where it is not the kernel itself. */
function obstacleIn(
  definition: Definition,
  all: Definition[],
  helper: string | null,
  seen: Set<string>,
): string | undefined {
  for (const word of definition.words) {
    const where = helper ? ` in ${helper}()` : '';
    if (meetings.test(word)) {
      return `it calls ${word}()${where}. With tiling, the items of a group make different numbers of passes, so they would not all arrive there.`;
    }
    if (/^(__)?local$/.test(word))
      return `it uses local memory${where}, which one pass would overwrite while another reads it.`;
    if (word === 'get_global_linear_id')
      return 'it calls get_global_linear_id(). Work it out from get_global_id().';
    if (helper && placeFunctions.test(word)) {
      return `${helper}() calls ${word}(), which knows the pass only in the kernel's own body. Give it the value as an argument.`;
    }
    if (seen.has(`${word} ${Boolean(helper)}`)) continue;
    seen.add(`${word} ${Boolean(helper)}`);
    for (const used of all.filter(({ name }) => name === word)) {
      const obstacle = obstacleIn(used, all, used.kind === 'function' ? word : helper, seen);
      if (obstacle) return obstacle;
    }
  }
  return undefined;
}

/** All that it adds stays on the lines of the kernel's head, so that build logs keep their line numbers. */
function wrap(
  source: string,
  { start, close, body, parameters }: FunctionDefinition,
  kernel: TiledKernel,
): string {
  const domain = 'const uint tf_width, const uint tf_height';
  const pass = `void tf_pass_${kernel.name}(${parameters}, const size_t tf_x, const size_t tf_y, ${domain})`;
  const loop = (name: string, axis: number, end: string) =>
    `for (size_t ${name} = get_global_id(${axis}); ${name} < ${end}; ${name} += get_global_size(${axis}))`;
  const call = `tf_pass_${kernel.name}(${kernel.parameters.join(', ')}, tf_x, tf_y, tf_width, tf_height);`;
  return [
    source.slice(0, start),
    `${pass}; ${source.slice(start, close)}, ${domain}${source.slice(close, body)}`,
    `{ ${loop('tf_y', 1, 'tf_height')} ${loop('tf_x', 0, 'tf_width')} ${call} } `,
    `${pass} { enum { tf_tiled = 1 };${source.slice(body + 1)}`,
  ].join('');
}

/** Each kernel gains two arguments, the width and height of its domain. Throws an InputError where that is unsound. */
export function coalesce(source: string, kernels: TiledKernel[]): string {
  const { functions, macros } = outline(source);
  const found = kernels.flatMap((kernel) => {
    const definitions = functions.filter(({ name }) => name === kernel.name);
    const isPlain =
      definitions.length > 0 &&
      kernel.parameters.length > 0 &&
      definitions.every(({ parameters }) => !parameters.includes(';'));
    const obstacle = isPlain
      ? definitions
          .map((definition) => obstacleIn(definition, [...functions, ...macros], null, new Set()))
          .find(Boolean)
      : 'macros or #if hide its name, its parameters or its braces.';
    if (obstacle) throw new InputError(`"${kernel.name}" cannot be tiled: ${obstacle}`);
    return definitions.map((definition) => ({ definition, kernel }));
  });
  // From the last to the first, so that the offsets of the rest still hold.
  const lastFirst = found.sort((a, b) => b.definition.start - a.definition.start);
  return prelude + lastFirst.reduce((text, { definition, kernel }) => wrap(text, definition, kernel), source);
}
