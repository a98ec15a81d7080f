// Concurrency, windows and buckets, by the rules of core/limits. Two things count against a limit: `scope.held`, which
// permits have now and which does not age, and the limit's `used`, which they have spent and which does.
export const LIMITS = `
-- The time and the amount of each use that a window counts, oldest first.
local function usesOf(scope, window, after, upTo, count)
  local uses = {}
  for _, entry in ipairs(redis.call('ZRANGEBYSCORE', scope.log, after + 1, upTo, 'LIMIT', 0, count or -1)) do
    local at, amounts, longestWindow = cmsgpack.unpack(entry)
    if window.per <= longestWindow then uses[#uses + 1] = { at = at, amount = amounts[window.measure] } end
  end
  return uses
end

local function sumOf(uses)
  local sum = 0
  for _, use in ipairs(uses) do sum = sum + use.amount end
  return sum
end

local function log(scope, at, amounts, longestWindow)
  local state = scope.state
  state.entries, state.lastUse = state.entries + 1, math.max(state.lastUse, at)
  redis.call('ZADD', scope.log, at, cmsgpack.pack(at, amounts, longestWindow, state.entries))
end

-- Lets time pass: old uses leave the windows, and the buckets refill.
local function advance(scope, time)
  local state = scope.state
  for _, limit in pairs(state.limits) do
    if limit.kind == 'bucket' then
      limit.used = math.max(0, limit.used - math.max(0, time - state.at) * limit.limit / limit.per)
      if limit.used == 0 then limit.fullAt = time end
      -- Work that a bucket was no longer holding back is no debt.
      if limit.holdsUntil <= time then limit.used = math.min(limit.used, limit.most) end
    elseif limit.kind == 'window' then
      local edge = time - limit.per
      if state.lastUse <= edge then limit.used = 0
      elseif time < state.at then limit.used = sumOf(usesOf(scope, limit, edge, '+inf')) -- Redis's clock went back.
      else limit.used = math.max(0, limit.used - sumOf(usesOf(scope, limit, state.at - limit.per, edge))) end
    end
  end
  state.at = time
end

local function spend(scope, amounts)
  local mustLog = false
  for _, limit in pairs(scope.state.limits) do
    if limit.kind ~= 'slots' and amounts[limit.measure] > 0 then
      limit.used = limit.used + amounts[limit.measure]
      mustLog = mustLog or limit.kind == 'window'
    end
  end
  if mustLog then log(scope, scope.state.at, amounts, NEVER) end
end

-- Corrects the cost of a start that was spent at the time "at".
local function correct(scope, at, difference)
  local isInWindow, hasLeftWindow = false, false
  -- A use that Redis has lost is not refunded.
  local isKnown = difference > 0 or redis.call('ZCOUNT', scope.log, at, at) > 0
  for _, limit in pairs(scope.state.limits) do
    if limit.measure == START_COST then
      local counts = difference > 0
      if limit.kind == 'bucket' then counts = counts or limit.fullAt <= at
      elseif at + limit.per > now then counts, isInWindow = isKnown, isKnown
      else hasLeftWindow = counts end
      if counts then limit.used = math.max(0, limit.used + difference) end
      if limit.kind == 'bucket' and limit.used == 0 then limit.fullAt = now end
    end
  end
  local amounts = { 0, difference, 0, 0, 0 }
  if isInWindow then log(scope, at, amounts, NEVER) end
  if hasLeftWindow then log(scope, now, amounts, now - at) end
end

-- A new window counts what is in the log, and a new bucket lacks what the emptiest other one does.
local function adopt(scope, id, limit)
  local new = { holdsUntil = leaseEnd }
  for field, value in pairs(limit) do new[field] = value end
  new.used = limit.kind == 'window' and sumOf(usesOf(scope, limit, now - limit.per, '+inf')) or 0
  if limit.kind == 'bucket' then
    new.fullAt = now
    for _, other in pairs(scope.state.limits) do
      if other.kind == 'bucket' and other.measure == limit.measure then
        new.used = math.max(new.used, math.min(other.used, limit.most))
      end
    end
  end
  scope.state.limits[id] = new
end

-- How much must be freed before a task fits beside what is reserved for other processes.
local function shortfall(scope, limit, want, reserved)
  local measure = limit.measure
  if limit.holdsUntil <= now or want[measure] == 0 then return 0 end
  -- A task that is too large for another process's limit waits until it can have all of it.
  local total = limit.used + scope.held[measure] + reserved[measure] + math.min(want[measure], limit.most)
  -- Ten costs of 0.1 must fit a limit of 1, though their sum in floating point may not.
  return math.max(0, total - limit.most * (1 + 1e-12) - 1e-9)
end

local function fits(scope, want)
  for _, limit in pairs(scope.state.limits) do
    if shortfall(scope, limit, want, scope.reserved) > 0 then return false end
  end
  return scope.state.heldUntil <= now
end

-- When time alone frees so much. For a window it may be too early, as only a part of the log is read.
local function freedAt(scope, limit, amount)
  if amount > limit.used then return NEVER end
  if limit.kind == 'bucket' then return now + math.ceil(amount * limit.per / limit.limit) end
  local at = scope.state.lastUse
  for _, use in ipairs(usesOf(scope, limit, now - limit.per, '+inf', math.min(math.ceil(amount), 100))) do
    at, amount = use.at, amount - use.amount
    if amount <= 0 then break end
  end
  return at + limit.per
end

local function fitsAt(scope, want, reserved)
  local time = math.max(now, scope.state.heldUntil)
  for _, limit in pairs(scope.state.limits) do
    local amount = shortfall(scope, limit, want, reserved)
    if amount > 0 then time = math.max(time, freedAt(scope, limit, amount)) end
  end
  return time
end
`
