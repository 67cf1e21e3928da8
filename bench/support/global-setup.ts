import type { TestProject } from 'vitest/node';
import { findProgram } from '../../test/live/programs.js';

/** Rows that need nothing but Node must run where there is no IRC server. */
export default function setup(project: TestProject): void {
  const needsIrc = project.config.include.some((file) => /delay|rate|slow|idle|soak/.test(file));
  if (needsIrc) project.provide('ngircd', findProgram('NGIRCD', ['ngircd'], ['ngircd']));
}
