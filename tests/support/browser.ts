// The system's Chromium, and the dashboard as `npm test` has built it.
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { findProgram } from '../../scripts/system-packages.mjs';
import { root } from '../../scripts/workspace.mjs';

export const dashboardDirectory = join(root, 'apps', 'web', 'out');

export function launchChromium() {
  const executablePath = findProgram('chromium', 'chromium-browser', 'google-chrome');
  if (!executablePath) throw new Error('Chromium is not on the PATH. "npm test" installs it.');
  return chromium.launch({
    executablePath,
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-domain-reliability',
      '--disable-sync',
      '--no-pings',
      '--disable-gpu',
    ],
  });
}
