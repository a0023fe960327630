import { createProgram } from '../../../apps/cli/src/program/index.ts';
import { leaves, named, type Outline } from './outline.ts';

type Command = ReturnType<typeof createProgram>;

/** A value that was free may not be narrowed to choices. */
const valuesOf = ({ argChoices, variadic }: { argChoices?: string[]; variadic: boolean }) =>
  leaves([...(argChoices?.map((choice) => `= ${choice}`) ?? ['free']), ...(variadic ? ['several'] : [])]);

/** Arguments go by their place, since a caller never writes their names. */
function outlineOf(command: Command): Outline {
  const outline: Outline = {};
  for (const [index, argument] of command.registeredArguments.entries())
    outline[named(`argument ${index + 1}`, argument.required)] = valuesOf(argument);
  for (const option of command.options) {
    const spellings = [option.long && option.short, option.envVar].filter((each) => each !== undefined);
    outline[named(option.long ?? option.short!, option.mandatory)] = {
      ...leaves(spellings),
      ...((option.required || option.optional) && { [named('value', option.required)]: valuesOf(option) }),
    };
  }
  for (const each of command.commands) outline[each.name()] = outlineOf(each);
  return outline;
}

export const cliOutline = () => outlineOf(createProgram());
