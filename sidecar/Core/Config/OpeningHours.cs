using Rein.Protos;

namespace Rein.Sidecar.Core.Config;

/// <summary>When an agent may work. It goes by the wall clock of its zone, and so follows that clock when it changes.</summary>
internal sealed class OpeningHours(AllowedHours hours)
{
    private readonly TimeSpan _from = TimeSpan.FromMinutes(hours.From);
    private readonly TimeSpan _to = TimeSpan.FromMinutes(hours.To);
    private readonly DayOfWeek[] _days = [.. hours.Days.Select(day => (DayOfWeek)day)];

    private readonly TimeZoneInfo _zone = TimeZoneInfo.TryFindSystemTimeZoneById(hours.TimeZone, out var zone)
        ? zone
        : throw new FormatException($"This sidecar does not know the time zone '{hours.TimeZone}'.");

    public bool Include(DateTimeOffset now)
    {
        var local = TimeZoneInfo.ConvertTime(now, _zone);
        var crossesMidnight = _to <= _from;
        if (local.TimeOfDay >= _from)
        {
            return (crossesMidnight || local.TimeOfDay < _to) && StartOn(local.DayOfWeek);
        }

        return crossesMidnight && local.TimeOfDay < _to && StartOn(local.AddDays(-1).DayOfWeek);
    }

    public override string ToString()
    {
        var days = _days.Length == 0 ? "" : $" on {string.Join(", ", _days)}";
        return $"from {_from:hh\\:mm} to {(_to == TimeSpan.Zero ? "24:00" : $"{_to:hh\\:mm}")}{days} ({_zone.Id})";
    }

    private bool StartOn(DayOfWeek day) => _days.Length == 0 || _days.Contains(day);
}
