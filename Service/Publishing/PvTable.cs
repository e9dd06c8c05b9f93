using Aia.Service.Sites;

namespace Aia.Service.Publishing;

/// <summary>Every published PV. The server, the displays and docs/pvs.md all come from here.</summary>
internal static class PvTable
{
    /// <summary>In the order of posting: each group ends with its counter.</summary>
    public static ImmutableArray<PvDefinition> For(Site site) =>
    [
        .. In(PvGroup.Result, ResultPvs.Numbers(site)),
        .. In(PvGroup.Status, ResultPvs.Status()),
        .. In(PvGroup.Result, [PvDefinition.Count("SEQ", "Result counter, posted last", view => view.Result.Sequence)]),
        .. In(PvGroup.Tracking, ConfirmationPvs.Tracking(site)),
        .. In(PvGroup.Survey, ConfirmationPvs.Survey(site)),
        .. In(PvGroup.Reference, OperatorPvs.Reference()),
        .. In(PvGroup.Changes, OperatorPvs.Changes()),
        .. In(PvGroup.WhatIf, OperatorPvs.WhatIf()),
        .. In(PvGroup.Health, OperatorPvs.Health()),
        .. In(PvGroup.Control, OperatorPvs.Controls()),
    ];

    private static IEnumerable<PvDefinition> In(PvGroup group, IEnumerable<PvDefinition> pvs) => pvs.Select(pv => pv with { Group = group });
}
