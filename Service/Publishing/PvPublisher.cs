using System.Net;
using Aia.Epics.ChannelAccess;
using Aia.Physics.Files;
using Aia.Service.Live;
using Aia.Service.Pipeline;

namespace Aia.Service.Publishing;

/// <summary>Turns views into posts. Give <see cref="Pvs"/> to a <see cref="CaServer"/>.</summary>
internal sealed class PvPublisher : IViewSink
{
    private static readonly TimeSpan StampStep = TimeSpan.FromMicroseconds(1);

    private readonly ImmutableArray<IGrouping<QuantityGroup, (Quantity Quantity, ServedPv Pv)>> _groups;
    private readonly TimeProvider _clock;
    private View? _last;
    private DateTimeOffset _lastStamp;

    /// <summary>With no controls, as in a replay, nothing can be written.</summary>
    /// <exception cref="InputException">A name would be both read and served.</exception>
    public PvPublisher(Catalogue catalogue, string prefix, Controls? controls, TimeProvider clock)
    {
        RefuseClash(catalogue, prefix);
        _clock = clock;
        _groups = [.. catalogue.Pvs.GroupBy(quantity => quantity.Group, quantity => (quantity, Serve(quantity, prefix, controls)))];
    }

    public IEnumerable<ServedPv> Pvs => _groups.SelectMany(group => group.Select(entry => entry.Pv));

    /// <exception cref="InputException">A name would be both read and served.</exception>
    public static void RefuseClash(Catalogue catalogue, string prefix)
    {
        if (catalogue.Pvs.FirstOrDefault(quantity => catalogue.Site.Find(prefix + quantity.Name) is not null) is { } clash)
        {
            throw new InputException(
                new(catalogue.Site.Path), $"{prefix}{clash.Name} is both an input and a published PV; choose another prefix");
        }
    }

    public void Publish(View view)
    {
        // Stamps keep rising even if the clock steps back, and a whole group shares one.
        var now = _clock.GetUtcNow();
        _lastStamp = now > _lastStamp + StampStep ? now : _lastStamp + StampStep;
        var isNewVerdict = _last is null || !_last.Late.SetEquals(view.Late) || !_last.Concerns.SequenceEqual(view.Concerns);
        var isNewReference = !ReferenceEquals(_last?.Reference, view.Reference);
        foreach (var group in _groups)
        {
            var isNew = _last is null || !ReferenceEquals(group.Key.SourceIn(view), group.Key.SourceIn(_last));
            var mayBeOutdated = group.Key is Stage { Kind: StageKind.OnRequest } && !ReferenceEquals(_last?.Result, view.Result);
            var hasNewGauges = group.Key.GaugeDoubts is not null && !ReferenceEquals(_last?.Gauges, view.Gauges);
            if (isNew || isNewVerdict || isNewReference || mayBeOutdated || hasNewGauges)
            {
                Post(group, view, isNew);
            }
        }

        _last = view;
    }

    /// <summary>Keeps the promise that a number which is stale, or rests on missing inputs, never looks healthy.</summary>
    private static Alarm AlarmOf(Quantity quantity, View view, Concern[] doubts, bool hasValue)
    {
        if (quantity.IsVerdict)
        {
            // The status itself is true even when the numbers are not, and displays grey out what is INVALID.
            return view.Status == Status.Ok
                ? default
                : new(view.Status == Status.Warning ? AlarmSeverity.Minor : AlarmSeverity.Major, AlarmStatus.State);
        }

        var concern = quantity.ConcernAmong(doubts, view);
        return hasValue ? new(concern?.Status.Severity() ?? AlarmSeverity.None, concern?.Cause ?? AlarmStatus.None)
            : concern is not null && (concern.Status.Severity() == AlarmSeverity.Invalid || concern.Topic == quantity.Group.Topic)
                ? new(AlarmSeverity.Invalid, concern.Cause)
            : new(AlarmSeverity.Invalid, AlarmStatus.Udf);
    }

    private static ServedPv Serve(Quantity quantity, string prefix, Controls? controls)
    {
        var (low, high) = (RuleOf(RuleKind.Low), RuleOf(RuleKind.High));
        var properties = new PvProperties
        {
            Description = quantity.Description,
            Units = quantity.Units,
            Precision = quantity.Precision,
            Labels = quantity.States,
            MinorLimits = (low?.Minor ?? double.NaN, high?.Minor ?? double.NaN),
            MajorLimits = (low?.Major ?? double.NaN, high?.Major ?? double.NaN),

            // Monitors see every result, so that all its PVs carry its stamp; archivers keep only what changed.
            MonitorDeadband = quantity.Group is Stage or FirstGroup ? -1 : 0,
        };
        return new(prefix + quantity.Name, quantity.Type, quantity.Capacity, properties)
        {
            OnWrite = controls is not null && quantity.Write is not null ? Write : null,
            MayWrite = client => controls!.Allows(client),
        };

        Rule? RuleOf(RuleKind kind) => quantity.Rules.FirstOrDefault(rule => rule.Kind == kind);

        void Write(PvValue value, IPAddress client) =>
            controls.Do(
                client, $"{quantity.Name} {(quantity.IsText ? value.Text : value.Number)}", requests => quantity.Write(requests, value));
    }

    /// <summary>Between its own answers, a group posts only what a new verdict or reference has changed.</summary>
    private void Post(IGrouping<QuantityGroup, (Quantity Quantity, ServedPv Pv)> group, View view, bool isNew)
    {
        Concern[] doubts = [.. group.Key.Doubts(view)];
        foreach (var (quantity, pv) in group)
        {
            var read = quantity.Read(view);
            var value = read ?? (quantity.IsNumber ? new PvValue(double.NaN) : default);
            var alarm = AlarmOf(quantity, view, doubts, hasValue: read is not null);
            if (isNew || alarm != pv.Sample.Alarm || (read is not null && read != quantity.Read(_last!)))
            {
                pv.Post(value, alarm, _lastStamp);
            }
        }
    }
}
