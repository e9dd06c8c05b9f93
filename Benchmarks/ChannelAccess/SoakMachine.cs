using Aia.Epics.ChannelAccess;
using Aia.Service.Machine;
using Aia.Service.Sites;

namespace Aia.Benchmarks.ChannelAccess;

/// <summary>
/// A FODO ring with any number of correctors, each a PV that moves beyond its deadband at every tick. Its site has every stage.
/// </summary>
internal sealed class SoakMachine : IDisposable
{
    private const int Cells = 10;
    private const double RadiansPerTick = 1e-12, FocusingK2 = 3, DefocusingK2 = -4;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("aia-soak-");

    public SoakMachine(int inputs)
    {
        string[] names = [.. Enumerable.Range(0, inputs).Select(i => $"COR{i}")];
        var cells = Enumerable.Range(0, Cells).SelectMany(cell => names.Where((_, i) => i % Cells == cell).Prepend("CELL"));
        Write("ring.lte", $"""
            D: DRIF, L=0.4
            B: CSBEND, L=1.5, ANGLE={Math.PI / Cells}
            QF: KQUAD, L=0.3, K1=1.84
            QD: KQUAD, L=0.3, K1=-1.79
            SF: KSEXT, L=0.3, K2={FocusingK2}
            SD: KSEXT, L=0.3, K2={DefocusingK2}
            {string.Join('\n', names.Select(name => $"{name}: KICKER"))}
            CAV: RFCA, VOLT=1e6
            CELL: LINE=(QF, D, SF, D, B, D, QD, D, SD, D, B, D)
            RING: LINE=(CAV, {string.Join(", ", cells)})
            """);
        var correctors = names.Select(name => $"{name},HKICK,{name},1");
        Write("channels.csv", string.Join('\n', ["element,quantity,readback_pv,scale", "SF,K2,SF,1", "SD,K2,SD,1", .. correctors]));
        Site = Site.Load(Write("site.json", """
            {
              "lattice": { "file": "ring.lte", "energyGeV": 1 },
              "channels": "channels.csv",
              "deadbands": { "correctorUrad": 1e-7 },
              "rf": { "harmonicNumber": 110 },
              "lifetime": { "bunchCurrentMa": 1, "emittanceYPm": 100 },
              "injection": { "offsetMm": -10, "emittanceXNm": 100, "emittanceYNm": 10, "energySpread": 1e-3, "lengthMm": 15 }
            }
            """));
        Sextupoles = [new("SF", PvType.Real64), new("SD", PvType.Real64)];
        Sextupoles[0].Post(new(FocusingK2));
        Sextupoles[1].Post(new(DefocusingK2));
        Pvs = [.. names.Select(name => new ServedPv(name, PvType.Real64))];
        Advance();
    }

    public Site Site { get; }

    public ServedPv[] Pvs { get; }

    /// <summary>They rest, and give a what-if and the advice something to turn.</summary>
    public ServedPv[] Sextupoles { get; }

    public int Ticks { get; private set; }

    public string StateFolder => Path.Combine(_folder.FullName, "state");

    public void Advance()
    {
        var (kick, now) = (new PvValue(++Ticks * RadiansPerTick), DateTimeOffset.UtcNow);
        Array.ForEach(Pvs, pv => pv.Post(kick, time: now));
    }

    /// <summary>How many inputs have their present value in that state.</summary>
    public int PresentIn(MachineState state) => state.Readings.Count(reading => reading == Reading.Good(Ticks * RadiansPerTick));

    public void Dispose() => _folder.Delete(recursive: true);

    private string Write(string name, string text)
    {
        var path = Path.Combine(_folder.FullName, name);
        File.WriteAllText(path, text);
        return path;
    }
}
