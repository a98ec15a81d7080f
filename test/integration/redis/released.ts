// An earlier release, built from its commit.
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import type * as S from 'fp-ts-scheduler'
import type * as B from 'fp-ts-scheduler/bullmq'

const builds = join(__dirname, '../../../reports/builds')

export function buildOf(commit: string): { S: typeof S; B: typeof B } {
  mkdirSync(builds, { recursive: true })
  const folder = mkdtempSync(join(builds, commit))
  try {
    const cwd = `${execFileSync('git', ['rev-parse', '--show-toplevel'], { cwd: __dirname })}`.trim()
    const archive = execFileSync('git', ['archive', commit, 'src', 'tsconfig.json'], { cwd, maxBuffer: Infinity })
    execFileSync('tar', ['-x', '-C', folder], { input: archive })
    const contents = "export * as S from './src'; export * as B from './src/bullmq'"
    const outfile = join(folder, 'release.cjs')
    buildSync({
      stdin: { contents, resolveDir: folder },
      outfile,
      bundle: true,
      platform: 'node',
      packages: 'external'
    })
    return createRequire(outfile)(outfile)
  } finally {
    rmSync(folder, { recursive: true })
  }
}
