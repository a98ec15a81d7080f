import { spawnSync } from 'node:child_process'
import { join } from 'node:path'

test('the types infer as test/types expects', () => {
  const tsc = require.resolve('typescript/bin/tsc')
  const { stdout, status } = spawnSync(process.execPath, [tsc, '-p', join(__dirname, 'types')], { encoding: 'utf8' })
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 })
})
