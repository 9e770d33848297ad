namespace RotorDaq.Diagnosis.Findings;

/// <summary>Each fault's name for people, and what to check for it.</summary>
internal static class FaultWords
{
    public static string Title(Fault fault) =>
        fault switch
        {
            Fault.Unbalance => "Unbalance",
            Fault.Misalignment => "Misalignment",
            Fault.Looseness => "Looseness",
            Fault.BladePass => "Vibration from the blades",
            Fault.GearMesh => "Vibration from the gear teeth",
            Fault.Electrical => "Electrical vibration",
            Fault.Subsynchronous => "Vibration below the running speed",
            Fault.Foreign => "Vibration that does not follow this shaft",
            Fault.Impacts => "Regular hits",
            Fault.Bearing => "Damage in a rolling bearing",
            Fault.BearingOuter => "Damage on a bearing's outer race",
            Fault.BearingInner => "Damage on a bearing's inner race",
            Fault.BearingElement => "Damage on a bearing's ball or roller",
            _ => "Damage to a bearing's cage",
        };

    public static string Check(Fault fault) =>
        fault switch
        {
            Fault.Unbalance => "Clean the rotor and look for lost or loose parts. Then balance it. "
                + "A bent shaft or a resonance looks the same, and a trial weight tells them apart.",
            Fault.Misalignment => "Check the coupling's alignment, the feet for gaps, and the pipes for strain. "
                + "Do that before you balance.",
            Fault.Looseness => "Check the bolts of the feet and the bearings, the bearings' fits, and the frame "
                + "for cracks. Do that before you balance: a loose machine does not repeat its readings.",
            Fault.BladePass => "Check the gap between the blades and the casing, the inlet and outlet for "
                + "obstacles, and the flow. Balancing will not remove it.",
            Fault.GearMesh => "Check the teeth for wear, the gears' alignment and the oil. "
                + "Balancing will not remove it.",
            Fault.Electrical => "Switch the motor off while you measure. If the peak goes at once, check the "
                + "supply's phases, the air gap and the motor's feet. If it stays, it is hum in the sensor's cable.",
            Fault.Subsynchronous => "In plain bearings, check the oil and the clearance. "
                + "Otherwise look for a rub, a worn belt or a slower machine nearby. Balancing will not remove it.",
            Fault.Foreign => "Measure with this machine stopped, to see if another one causes it. Check any belt. "
                + "Do a bump test, to find a resonance. Balancing this rotor will not remove it.",
            Fault.Impacts => "Listen to the machine. Look for a rub, a damaged tooth or a loose part.",
            Fault.Bearing => "Describe the machine's bearings, so that the damaged part can be named. "
                + "Check their grease, and measure again in a few days.",
            _ => "Check the bearing's grease or oil, and plan to replace it. "
                + "Measure again in a few days to see how fast it grows.",
        };
}
