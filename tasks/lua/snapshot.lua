-- One job at one moment, for a backup: its record, the units that wait or are under way, and then for each part in
-- ARGV its fields. A result's values are large and never change, so only its fields' names are given.
local id = ARGV[1]

local ready = redis.call('LRANGE', job_key(id, 'ready'), 0, -1)
for _, lease in ipairs(redis.call('ZRANGE', key('leases'), 0, -1)) do
  local job, unit = lease:match('(%S+) (.+)')
  if job == id then table.insert(ready, unit) end
end
local reply = {redis.call('HGETALL', job_key(id)), ready}
for index = 2, #ARGV do
  local is_large = ARGV[index] == 'results' or ARGV[index] == 'attachments'
  table.insert(reply, redis.call(is_large and 'HKEYS' or 'HGETALL', job_key(id, ARGV[index])))
end
return reply
