using System.CommandLine;
using System.Runtime.InteropServices;
using Aia.Physics.Tracking;
using Aia.Service.Sites;

namespace Aia.Benchmarks.Speed;

/// <summary>Prints the tables of docs/performance.md.</summary>
internal static class SpeedBenchmark
{
    public static Command Create()
    {
        var machines = new Argument<string>("machines")
        {
            Description = "The folder of the reference rings: nsls2, diamond, soleil, sls2 and esrf-ebs.",
        };
        var pyAt = new Option<string?>("--pyat") { Description = "The folder that holds a built pyAT package, `at`." };
        var python = new Option<string>("--python")
        {
            Description = "The Python that pyAT was built for.",
            DefaultValueFactory = _ => "python3",
        };
        var madNg = new Option<string?>("--madng") { Description = "The MAD-NG program." };
        var program = new Option<string>("--aia")
        {
            Description = "The installed program, for the rows that time a whole process.",
            DefaultValueFactory = _ => Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "aia.exe" : "aia"),
        };
        var parts = new Option<string[]>("--only")
        {
            Description = "The parts to run.",
            AllowMultipleArgumentsPerToken = true,
            DefaultValueFactory = _ => ["tracking", "stages", "devices", "beam", "map", "process", "growth"],
        };
        parts.AcceptOnlyFromAmong("tracking", "stages", "devices", "beam", "map", "process", "growth");
        var command = new Command(
            "speed", "Every speed target, beside pyAT on the same lattices.") { machines, pyAt, python, madNg, program, parts };
        command.SetAction(async parsed =>
        {
            var (folder, wanted) = (parsed.GetRequiredValue(machines), parsed.GetRequiredValue(parts));
            var peer = parsed.GetValue(pyAt) is { } location && Directory.Exists(Path.Combine(location, "at"))
                ? new PyAt(location, parsed.GetRequiredValue(python))
                : null;
            var site = Site.Load(Path.Combine(folder, "nsls2", "site.json"));
            Console.WriteLine(
                $"{RuntimeInformation.FrameworkDescription}, {Environment.ProcessorCount} cores, {(int)Bunch.WidestLanes} doubles in a vector.");
            Console.WriteLine(peer is null ? "pyAT is absent, so there are no ratios to it: name its folder with --pyat.\n" : "");
            Row("Work", "Measured", "Target");
            Row("---", "---", "---");
            if (wanted.Contains("tracking"))
            {
                PhysicsSpeed.Tracking(folder, site.Lattice, peer);
            }

            if (wanted.Contains("stages"))
            {
                PhysicsSpeed.Stages(site, peer);
            }

            if (wanted.Contains("devices"))
            {
                DeviceSpeed.Run(folder, peer);
            }

            if (wanted.Contains("beam"))
            {
                BeamSpeed.Run(folder, peer);
            }

            if (wanted.Contains("map") && parsed.GetValue(madNg) is { } mad)
            {
                MadNg.Compare(mad, site.Lattice);
            }

            if (wanted.Contains("process"))
            {
                await ProcessSpeed.RunAsync(parsed.GetRequiredValue(program), site);
            }

            if (wanted.Contains("growth"))
            {
                PhysicsSpeed.Growth(site);
            }
        });
        return command;
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
