using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Live;
using Aia.Service.Pipeline;
using Aia.Service.Sites;
using Aia.Service.Sites.Options;

namespace Aia.Service.Publishing;

/// <summary>Turns views into posts. Give <see cref="Pvs"/> to a <see cref="CaServer"/>.</summary>
internal sealed class PvPublisher : IViewSink
{
    private static readonly TimeSpan StampStep = TimeSpan.FromMicroseconds(1);

    private readonly ImmutableArray<(PvDefinition Definition, ServedPv Pv)> _pvs;
    private readonly TimeProvider _clock;
    private View? _last;
    private DateTimeOffset _lastStamp;

    /// <summary>With no controls, as in a replay, nothing can be written.</summary>
    /// <exception cref="InputException">A name would be both read and served.</exception>
    public PvPublisher(Site site, string prefix, Controls? controls, TimeProvider clock)
    {
        _clock = clock;
        _pvs = [.. PvTable.For(site).Select(definition => (definition, Serve(definition, prefix, controls)))];
        if (Pvs.FirstOrDefault(pv => site.Find(pv.Name) is not null) is { } clash)
        {
            throw new InputException(new(site.Path), $"{clash.Name} is both an input and a published PV; choose another prefix");
        }
    }

    public IEnumerable<ServedPv> Pvs => _pvs.Select(entry => entry.Pv);

    public void Publish(View view)
    {
        // Stamps keep rising even if the clock steps back, and a whole group shares one.
        var now = _clock.GetUtcNow();
        var (stamp, last) = (_lastStamp = now > _lastStamp + StampStep ? now : _lastStamp + StampStep, _last);
        var concernsChanged = last is null || last.Behind != view.Behind || !last.Concerns.SequenceEqual(view.Concerns);
        foreach (var (definition, pv) in _pvs)
        {
            if (last is null || !ReferenceEquals(Source(definition.Group, view), Source(definition.Group, last)) || (concernsChanged && definition.Group == PvGroup.Status))
            {
                var value = definition.Read(view);
                var nothing = definition is { Capacity: 1, Type: PvType.Real64 } ? new PvValue(double.NaN) : default;
                pv.Post(value ?? nothing, PvAlarms.Of(definition, view, hasValue: value is not null), stamp);
            }
            else if (concernsChanged && definition.SharesAlarm && PvAlarms.Of(definition, view, definition.Read(view) is not null) is var alarm && alarm != pv.Sample.Alarm)
            {
                pv.Post(pv.Sample.Value, alarm, stamp);
            }
        }

        _last = view;
    }

    private static object? Source(PvGroup group, View view) => group switch
    {
        PvGroup.Result or PvGroup.Status => view.Result,
        PvGroup.Tracking => view.Tracked,
        PvGroup.Survey => view.Survey,
        PvGroup.Reference => view.Reference,
        PvGroup.Changes => view.Ranking,
        PvGroup.WhatIf => view.WhatIf,
        PvGroup.Health => view.Health,
        _ => null,
    };

    private static ServedPv Serve(PvDefinition definition, string prefix, Controls? controls)
    {
        // Monitors see every result, so that all its PVs carry its stamp; archivers keep only what changed.
        var properties = new PvProperties
        {
            Description = definition.Description,
            Units = definition.Units,
            Precision = definition.Precision,
            Labels = definition.Labels,
            MinorLimits = (Threshold(definition.Limits.Low, limit => limit.Minor), Threshold(definition.Limits.High, limit => limit.Minor)),
            MajorLimits = (Threshold(definition.Limits.Low, limit => limit.Major), Threshold(definition.Limits.High, limit => limit.Major)),
            MonitorDeadband = definition.Group == PvGroup.Health ? 0 : -1,
        };
        return new(prefix + definition.Name, definition.Type, definition.Capacity, properties)
        {
            OnWrite = controls is not null && definition.Write is { } write ? (value, client) => write(controls, value, client) : null,
            MayWrite = client => controls!.Allows(client),
        };

        static double Threshold(Limit? limit, Func<Limit, double?> level) => limit is not null && level(limit) is > 0 and { } value ? value : double.NaN;
    }
}
