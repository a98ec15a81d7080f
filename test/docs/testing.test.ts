import * as fc from 'fast-check'
import { onUnhandled } from 'fp-ts-scheduler'
import { SEED } from '../../property-tests/runs'
import { blockUnder, runBlock } from '../support/docs'

fc.configureGlobal({ seed: SEED })
// Some generated jobs throw after they were cancelled, which would be printed.
afterAll(onUnhandled(() => undefined)())

// These blocks hold their own assertions.
test.each(['Virtual time', "Your runner's fake timers"])('the block under "%s" passes', async (heading) => {
  const code = blockUnder('docs/testing.md', heading)
  await runBlock(code)
  await expect(runBlock(code.replace(/'(1h|5s)'/, "'2s'"))).rejects.toThrow()
})

test('the recorded queue keeps to the rate, and would not with less spacing', async () => {
  const code = blockUnder('docs/testing.md', 'Recording a queue')
  await runBlock(code)
  await expect(runBlock(code.replace('spacing: 20', 'spacing: 19'))).rejects.toThrow('withinRate')
})

test('the property fails, as its comment says', async () => {
  const code = blockUnder('docs/testing.md', 'Finding a race with a property')
  await expect(runBlock(code)).rejects.toMatchObject({ cause: { _tag: 'LawsBroken' } })
})

test('the discipline passes, and would not if it changed its line', async () => {
  const code = blockUnder('docs/testing.md', 'Testing a discipline')
  await runBlock(code)
  await expect(runBlock(code.replace('[...line, job]', '(line.push(job), line)'))).rejects.toThrow('Property failed')
})
