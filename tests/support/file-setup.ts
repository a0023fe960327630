// Runs for each test file.
import { afterAll } from 'vitest';
import { stopLeftovers } from './processes.ts';

// A test that fails or times out may not get to stop what it started.
afterAll(stopLeftovers);
