// What this process waits for and holds, and what it has yet to tell Redis. It makes requests and takes replies, one at
// a time, and has no connection and no timer.
import type { Either } from 'fp-ts/lib/Either.js'
import { byPriority, Cancelled, Defect, type Fault, type Key, type Unavailable, type WaitingJob } from '../index'
import { millis } from '../options/duration'
import { left, right } from '../result'
import { Account, type Changes } from './account'
import { Line } from './line'
import type { LimiterOptions } from './options'
import { limitsOf, micros, nothing, NOT_REFUSED, processKey, scopeKey, stemOf } from './protocol'
import type { Amounts, Ask, Reply, Request } from './protocol'

export interface Terms {
  readonly cost: number
  readonly slots: number
  readonly priority: number
  readonly group: Key | undefined
  readonly label: string | undefined
}

/** A task's claim, from its arrival until `release`. A discipline sees it as a waiting job. */
export interface Permit extends Terms, Omit<WaitingJob, 'group'> {
  /** Called once, when its wait is over. */
  readonly answer: (result: Either<Unavailable | Fault, Permit>) => void
  /** The accounts that count it, while it is granted. */
  accounts: ReadonlyArray<Account>
  /** For each account, the changes that told of its call. */
  calledIn: ReadonlyArray<Changes> | undefined
}

export interface Hold {
  readonly group: Key | undefined
  readonly ms: number
}

/** A request, and what is needed to understand its reply. */
export interface Exchange {
  readonly keys: ReadonlyArray<string>
  readonly request: Request
  readonly accounts: ReadonlyArray<Account>
  readonly changes: ReadonlyArray<Changes>
  readonly asked: ReadonlyArray<Permit>
}

const DEFAULT_LEASE_MS = 10_000
// After a longer outage, a request whose reply was lost may spend twice. Its permits are still taken once.
const LONGEST_RESEND_MS = 60_000
// These bound the time for which one request keeps Redis busy.
const MOST_ASKED = 256
export const MOST_UPDATED = 256
const MOST_POLLED = 64
const FEWEST_ASKED = 16
// No caller sees this: one that withdraws has had its answer.
const WITHDRAWN = left(/* @__PURE__ */ new Cancelled('the wait for a permit was given up'))
const NONE: ReadonlyArray<Account> = []

export class Ledger {
  readonly lease: number
  /** This process's key and channel. */
  readonly key: string
  private readonly stem: string
  private readonly constants: Pick<Request, 'lease' | 'remember' | 'limits' | 'groupLimits'>
  private readonly countsStarts: boolean
  private readonly line: Line<Permit>
  private readonly all: Account
  /** By key. A group has an account while it has tasks or news. */
  private readonly accounts = new Map<string, Account>()
  private readonly byGroup = new Map<Key, Account>()
  private readonly changed = new Set<Account>()
  /** Groups that only wait, and are due to ask again. There may be very many, so no news waits behind them. */
  private readonly toPoll = new Set<Account>()
  private isRefused = false
  private mostAsked = MOST_ASKED
  private serial = 0
  private arrivals = 0

  /** `onNews` is called whenever there may be something to send. */
  constructor(
    options: Omit<LimiterOptions, 'connection'>,
    process: string,
    private readonly onNews: () => void
  ) {
    const [limits, groupLimits] = [limitsOf(options), limitsOf(options.perGroup)]
    const longestPer = Math.max(...Object.values({ ...limits, ...groupLimits }).map(({ per }) => per))
    this.lease = millis(options.lease) ?? DEFAULT_LEASE_MS
    const lease = micros(this.lease)
    const remember = Math.max(lease, Math.min(longestPer, micros(LONGEST_RESEND_MS)))
    this.constants = { lease, remember, limits, groupLimits }
    this.countsStarts = [options.rate ?? [], options.perGroup?.rate ?? []].flat().some((r) => r.countFrom !== 'end')
    this.stem = stemOf(options.prefix ?? 'limiter', options.name)
    this.key = processKey(this.stem, process)
    this.all = new Account(undefined, scopeKey(this.stem, undefined))
    this.accounts.set(this.all.key, this.all)
    this.line = new Line(options.discipline ?? byPriority, (permits, cause) =>
      this.fail(permits, ({ label }) => new Defect(cause, { queue: options.name, label }))
    )
  }

  get hasNews(): boolean {
    return this.changed.size > 0 || this.toPoll.size > 0 || (this.line.hasReady && !this.isRefused)
  }

  get isWaiting(): boolean {
    return this.line.jobs.size > 0
  }

  acquire({ cost, slots, priority, group, label }: Terms, answer: Permit['answer']): Permit {
    const id = ++this.arrivals
    const permit: Permit = {
      id,
      order: id,
      key: undefined,
      data: undefined,
      cost,
      slots,
      priority,
      group,
      label,
      answer,
      accounts: NONE,
      calledIn: undefined
    }
    const account = this.accountOf(group)
    this.line.add(permit)
    // Behind a task that was refused, there is no point in asking.
    if (this.line.leads(permit)) this.touch(account)
    else if (!this.isRefused) this.onNews()
    return permit
  }

  /** Its task is about to be called. */
  called(permit: Permit): void {
    permit.calledIn = permit.accounts.map((account) => account.called(permit))
    if (this.countsStarts) for (const account of permit.accounts) this.touch(account)
  }

  /** Takes it out of the line, if it is there. */
  withdraw(permit: Permit): void {
    const { line } = this
    if (!line.jobs.has(permit)) return
    if (line.sizeOf(permit.group) === 1 || line.leads(permit)) this.touch(this.accountOf(permit.group))
    line.remove(permit, false)
    permit.answer(WITHDRAWN)
  }

  /** Ends a claim, whether it waits, was granted in vain or has been used. */
  release(permit: Permit, finalCost: number = permit.cost): void {
    const { accounts, calledIn } = permit
    this.withdraw(permit)
    permit.accounts = NONE
    accounts.forEach((account, index) => {
      if (calledIn === undefined) account.returned(permit)
      else account.ended(permit, finalCost, calledIn[index])
      this.touch(account)
    })
  }

  failWaiting(errorFor: (permit: Permit) => Unavailable): void {
    this.fail(this.line.clear(), errorFor)
  }

  /** Asks again for the scope with this key. */
  wake(key: string): void {
    const account = this.accounts.get(key)
    if (account !== undefined) this.touch(account)
  }

  /** Renews every lease and asks again everywhere. */
  refresh(): void {
    for (const account of this.accounts.values()) {
      if (!this.isBusy(account)) continue
      if (account === this.all || account.hasPermits) this.touch(account)
      else this.toPoll.add(account)
    }
  }

  prepare(holds: ReadonlyArray<Hold> = []): Exchange {
    const { line } = this
    const numbers = new Map([[this.all, 1]])
    const include = (account: Account): number => {
      if (!numbers.has(account)) numbers.set(account, numbers.size + 1)
      return numbers.get(account) as number
    }
    const held = new Map<Account, number>()
    for (const { group, ms } of holds) {
      const account = this.accountOf(group)
      held.set(account, Math.max(held.get(account) ?? 0, ms))
      include(account)
    }
    for (const account of this.changed) {
      if (numbers.size >= MOST_UPDATED) break
      include(account)
    }
    for (const { group } of numbers.keys()) if (group !== undefined) line.setBlocked(group, false)

    const ready = line.peek(this.mostAsked, this.overfillsGroup())
    const asked = [...ready]
    // A blocked group stays so and asks for one task, or its backlog would crowd out the tasks that can start.
    const mostIncluded = numbers.size + MOST_POLLED
    for (const account of this.toPoll) {
      if (numbers.size >= mostIncluded) break
      include(account)
      const first = line.firstBlocked(account.group)
      if (first !== undefined) asked.push(first)
    }

    const asks: Ask[] = []
    for (const { group, slots, cost } of asked) {
      const scope = group === undefined ? 1 : include(this.accountOf(group))
      const last = asks.at(-1)
      if (last?.scope === scope && last.slots === slots && last.cost === cost) last.count++
      else asks.push({ scope, slots, cost, count: 1 })
    }

    const accounts = [...numbers.keys()]
    const taken = accounts.map((account) => {
      this.changed.delete(account)
      this.toPoll.delete(account)
      const waiting = line.sizeOf(account.group)
      const hasMore = account === this.all ? ready.length === this.mostAsked : waiting > 0
      return account.takeUpdate({ hold: micros(held.get(account) ?? 0), waiting, hasMore })
    })
    return {
      keys: [this.key, ...accounts.flatMap(({ key }) => [key, `${key}:log`])],
      request: { ...this.constants, serial: ++this.serial, updates: taken.map(([update]) => update), asks },
      accounts,
      changes: taken.map(([, changes]) => changes),
      asked
    }
  }

  /** Hands out the permits of a reply, unless it `isStale`. Redis learns of any that go unused from the next update. */
  receive({ request, accounts, changes, asked }: Exchange, [now, granted, delays]: Reply, isStale = false): void {
    for (const each of changes) each.at = now
    let [first, total] = [0, 0]
    request.asks.forEach(({ scope, count }, index) => {
      const payers = scope === 1 ? [this.all] : [this.all, accounts[scope - 1]]
      for (const permit of asked.slice(first, first + granted[index])) {
        if (this.line.jobs.has(permit) && !isStale) this.grant(permit, payers)
        else for (const account of payers) this.touch(account)
      }
      first += count
      total += granted[index]
    })
    this.isRefused = delays[0] !== NOT_REFUSED
    // While there are refusals, to list many more tasks than were answered is a waste.
    const refusals = delays.filter((delay) => delay !== NOT_REFUSED).length
    this.mostAsked = refusals === 0 ? MOST_ASKED : Math.min(Math.max(FEWEST_ASKED, 2 * (total + refusals)), MOST_ASKED)
    accounts.forEach((account, index) => {
      if (account.group === undefined) return
      this.line.setBlocked(account.group, delays[index] !== NOT_REFUSED)
      if (this.isBusy(account) || this.changed.has(account)) return
      this.accounts.delete(account.key)
      this.byGroup.delete(account.group)
    })
  }

  /** Adds up tasks by group. Past a group's limits all are refused, and to list them would crowd out other groups. */
  private overfillsGroup(): (permit: Permit) => boolean {
    const limits = Object.values(this.constants.groupLimits)
    const sums = new Map<Key | undefined, Amounts>()
    return ({ group, slots, cost }) => {
      const before = sums.get(group) ?? nothing()
      const sum = [slots, cost, 1, cost, 1].map((amount, index) => before[index] + amount) as Amounts
      sums.set(group, sum)
      return limits.some(({ measure, most }) => sum[measure - 1] > most)
    }
  }

  private grant(permit: Permit, accounts: ReadonlyArray<Account>): void {
    this.line.remove(permit, true)
    permit.accounts = accounts
    for (const account of accounts) account.granted(permit)
    permit.answer(right(permit))
  }

  private fail(permits: ReadonlyArray<Permit>, errorFor: (permit: Permit) => Unavailable | Defect): void {
    for (const permit of permits) {
      this.touch(this.accountOf(permit.group))
      permit.answer(left(errorFor(permit)))
    }
  }

  private accountOf(group: Key | undefined): Account {
    let account = group === undefined ? this.all : this.byGroup.get(group)
    if (account === undefined) {
      account = new Account(group, scopeKey(this.stem, group))
      this.accounts.set(account.key, account)
      this.byGroup.set(group as Key, account)
    }
    return account
  }

  private isBusy(account: Account): boolean {
    return account.hasPermits || this.line.sizeOf(account.group) > 0
  }

  private touch(account: Account): void {
    this.changed.add(account)
    this.onNews()
  }
}
