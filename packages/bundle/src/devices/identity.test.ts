import { expect, test } from 'vitest';
import { identify } from './identity.ts';
import { realDevices } from './real-devices.test-support.ts';

test.each(realDevices)('$device.name ($device.cVersion) is $identity.gpu', ({ device, identity }) => {
  expect(identify(device)).toEqual(identity);
});
