using Aia.Tests.Service.Sites;

namespace Aia.Tests.Service.Advice;

/// <summary>The small ring with a supply for each focusing magnet. A sextupole takes 100 A; the first also steers.</summary>
internal static class AdviceSite
{
    private const string Keys = """
        "tracking": { "turns": 128 }, "momenta": [0, 0.005], "orbit": { "mode": "design" }, "advice": { "steps": 400, "seconds": 3600 }
        """;

    public static SmallSite Create()
    {
        string[] channels =
        [
            "element,quantity,setpoint_pv,readback_pv,scale,min,max,label",
            .. Enumerable.Range(1, 12).Select(n => $"SF#{n},K2L,R:SF-{n}:SP,R:SF-{n}:RB,0.006,0,{(n == 7 ? 104 : 200)},Sextupole {n}"),
            .. Enumerable.Range(1, 12).Select(n => $"QF#{n},K1L,R:QF-{n}:SP,R:QF-{n}:RB,0.01,,,"),
            "SF#1,HKICK,R:CH-1:SP,,1e-5,,,",
            "BPM#1,X,,R:BPM-1:X,0.001,,,",
        ];
        var files = new SmallSite(string.Join('\n', channels), Keys);

        // The tunes are then 3.29 and 3.18, where only the ring's symmetry keeps the third-order resonance away.
        files.Folder.Write("ring.lte", SmallSite.Lattice.Replace("K1=1.84", "K1=1.61").Replace("K1=-1.7933333333333334", "K1=-1.5"));
        return files;
    }
}
