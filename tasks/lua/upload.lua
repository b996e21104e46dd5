-- Keep a file for a while, if there is room. Returns the outcome, and the bytes in use.
local id, content, budget, lifetime = unpack(ARGV)

if redis.call('EXISTS', key('upload:' .. id)) == 0 then
  if not fits_on_disk(#content) then return {'disk_full', bytes_in_use()} end
  if bytes_in_use() + #content > tonumber(budget) then return {'memory_full', bytes_in_use()} end
  redis.call('SET', key('upload:' .. id), content)
  count('bytes', #content)
end
redis.call('ZADD', key('uploads'), now + lifetime, id .. ' ' .. #content)
return {'accepted', bytes_in_use()}
