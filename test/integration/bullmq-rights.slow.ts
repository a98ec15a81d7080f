// Takes away each right in turn. It is too slow for every change, so `npm run test:versions` runs it.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as E from 'fp-ts/Either'
import * as B from 'fp-ts-scheduler/bullmq'
import { Steps } from '../jobs/contract'
import { step } from '../jobs/definitions'
import { brief, valueOf } from '../support'
import { majorVersion } from './redis/server'
import { eventually, Site } from './redis/site'

const site = new Site({ appendonly: 'no' })
const manual = readFileSync(join(__dirname, '../../docs/bullmq-operations.md'), 'utf8')
const commands = /ACL SETUSER jobs on[^`]+/.exec(manual)![0].match(/(?<=\+)\S+/g)!
// Without these there is no connection or no script, so nothing can be left half done.
const partial = commands.filter((command) => !/^(eval|info|select|client)/.test(command))

const ORDERS = {
  plain: {},
  delayed: { delay: 20 },
  keyed: { key: 1 },
  'bad now': { retry: { attempts: 2 } },
  'bad later': { retry: { attempts: 2, delay: 20 } }
}
const outcomeOf = (id: string) => (id.startsWith('bad') ? `!${id}` : id)

async function without(command: string): Promise<B.Connection> {
  await site.server.admin.call('acl', 'setuser', site.queue, 'on', '>pw', '~*', '&*', '+@all', `-${command}`)
  return { ...site.server.connection, username: site.queue, password: 'pw' }
}

const eachRight = (majorVersion() >= 7 ? test : test.skip).each(partial)

eachRight('without %s, a job is either accepted and run, or refused with its id left free', async (command) => {
  const jobs = site.dispatcher({ connection: await without(command), lanes: 1 })
  const owner = site.dispatcher({ lanes: 1 })
  for (const [id, options] of Object.entries(ORDERS)) {
    const sent = await jobs.submit(step, id, { ...options, id })()
    if (E.isLeft(sent)) {
      expect(sent.left).toMatchObject({ uncertain: false, message: expect.stringContaining(`lacks +${command}`) })
      expect(brief(await owner.status(step, id)())).toBe('!JobNotFound')
      await valueOf(owner.submit(step, id, { ...options, id }))
    }
  }
  await site.worker({ handlers: [new Steps().handler], lanes: 1 })
  for (const id of Object.keys(ORDERS)) expect(brief(await owner.result(step, id)())).toBe(outcomeOf(id))
})

eachRight('without %s, a worker is either refused at its start or runs every job', async (command) => {
  const jobs = site.dispatcher()
  const steps = new Steps()
  const rate = { limit: 3, per: 50 }
  const worker = await B.startWorker({
    ...site.shared,
    connection: await without(command),
    handlers: [steps.handler],
    rate
  })()
  if (E.isLeft(worker)) return expect(worker.left.message).toContain(`lacks +${command}`)
  site.after(worker.right.close)
  for (const [id, options] of Object.entries(ORDERS).filter(([id]) => id !== 'keyed'))
    expect(brief(await jobs.run(step, id, options)())).toBe(outcomeOf(id))
  await valueOf(jobs.schedule(step, 'tick', { id: 's', every: 20 }))
  await eventually(() => steps.log.filter((name) => name === 'tick').length > 1)
})
