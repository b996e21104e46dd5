-- Put before every script. All keys start with "wearplan:"; times are milliseconds on Redis's own clock.
--
--   format               the version of this layout
--   jobs, finished       sorted sets of job ids, by order of arrival and by time of ending
--   active               the set of jobs that are queued or running
--   runnable             sorted set of jobs with work to hand out, the longest unserved first
--   leases, holders      "<job> <unit>" by expiry, and the token of the worker that holds each
--   workers              name -> "<slots> <expiry>"
--   pulse                exists while worker processes are seen to take tickets or to renew leases
--   disk_room            bytes that may still be added; `wearplan serve` sets it while its disk is nearly full
--   totals               counters, among them the bytes that jobs and uploads hold or have reserved; and
--                        log_pace, a moving mean of log(time worked / time estimated) over recent jobs
--   uploads, upload:ID   "<id> <bytes>" by expiry, and the content
--   idempotency:HASH     "<job> <digest of its document>"
--   tickets              Celery's queue
--   job:ID               hash: the status record
--   job:ID:document      JSON: the checked job and its columns
--   job:ID:results       chunk -> Arrow IPC stream of the model's columns, compressed with zstd
--   job:ID:rows          chunk -> number of rows, where that is not its number of cells
--   job:ID:attachments   "<chunk>/<row>" -> packed state, such as a policy
--
-- A unit of work is "<chunk>", or "<chunk>/<stage>/<index>" for one part of a slow cell. Until its job ends:
--
--   job:ID:ready         list of units to run before any new chunk is opened
--   job:ID:waiting       chunk -> how many of its parts are unfinished
--   job:ID:attempts, :checkpoints, :parts, :progress, :live      unit -> its state

local PREFIX = 'wearplan:'
local SCRATCH = {'ready', 'waiting', 'attempts', 'checkpoints', 'parts', 'progress', 'live'}
local RESULT = {'results', 'rows', 'attachments'}

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(name) return PREFIX .. name end

local function job_key(id, part) return PREFIX .. 'job:' .. id .. (part and ':' .. part or '') end

local function count(name, amount) redis.call('HINCRBY', key('totals'), name, string.format('%d', amount)) end

local function bytes_in_use() return tonumber(redis.call('HGET', key('totals'), 'bytes') or 0) end

local function fits_on_disk(bytes) return bytes <= (tonumber(redis.call('GET', key('disk_room'))) or math.huge) end

-- The pulse outlasts a lease by a few heartbeats.
local function pulse(lease_duration) redis.call('SET', key('pulse'), 1, 'PX', lease_duration + 3000) end

local function drop(id, parts)
  for _, part in ipairs(parts) do redis.call('UNLINK', job_key(id, part)) end
end

local function holds(lease, token) return redis.call('HGET', key('holders'), lease) == token end

local function release(lease)
  redis.call('ZREM', key('leases'), lease)
  redis.call('HDEL', key('holders'), lease)
end

local function offer(id, unit)
  redis.call('RPUSH', job_key(id, 'ready'), unit)
  redis.call('ZADD', key('runnable'), 'NX', now, id)
end

-- While there is work to hand out, a ticket should be waiting for the next free worker.
local function needs_ticket()
  return redis.call('EXISTS', key('runnable')) * (1 - redis.call('EXISTS', key('tickets')))
end

local function end_job(id, status, reason)
  if redis.call('SREM', key('active'), id) == 0 then return end
  local record = job_key(id)
  redis.call('HSET', record, 'status', status, 'finished', now, 'error', reason)
  redis.call('ZADD', key('finished'), now, id)
  redis.call('ZREM', key('runnable'), id)
  for _, lease in ipairs(redis.call('ZRANGE', key('leases'), 0, -1)) do
    if lease:sub(1, #id + 1) == id .. ' ' then release(lease) end
  end
  drop(id, SCRATCH)
  local held = redis.call('STRLEN', job_key(id, 'document'))
  if status == 'succeeded' then held = held + redis.call('HGET', record, 'result_bytes') else drop(id, RESULT) end
  count('bytes', held - redis.call('HGET', record, 'bytes'))
  redis.call('HSET', record, 'bytes', string.format('%d', held))
  count('jobs_' .. status, 1)
end

local function delete_job(id)
  if redis.call('EXISTS', job_key(id)) == 0 then return 0 end
  end_job(id, 'cancelled', '')
  count('bytes', 0 - redis.call('HGET', job_key(id), 'bytes'))
  drop(id, RESULT)
  redis.call('UNLINK', job_key(id), job_key(id, 'document'))
  redis.call('ZREM', key('jobs'), id)
  redis.call('ZREM', key('finished'), id)
  return 1
end

