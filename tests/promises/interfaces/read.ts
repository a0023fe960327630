import type { Bundle } from '@tunefarm/bundle';
import type { TestFarm } from '../../support/farm.ts';
import { apiOutlines } from './api.ts';
import { cliOutline } from './cli.ts';
import { cOutline, nodeOutline } from './libraries.ts';
import type { Outline } from './outline.ts';

/** All that a program may be written against, in this version. The farm must be one to throw away. */
export async function readInterfaces(farm: TestFarm, bundle: Bundle): Promise<Outline> {
  return {
    cli: cliOutline(),
    ...(await apiOutlines(farm)),
    node: await nodeOutline(bundle),
    c: cOutline(bundle),
  };
}
